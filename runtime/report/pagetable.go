package report

import "mvm/runtime/explain"

// pageTable is an explain.Table for the HTML page.
type pageTable struct {
	Processes []string  `json:"processes"`
	Variables []string  `json:"variables"`
	Rows      []pageRow `json:"rows"`
}

type pageRow struct {
	Number  string   `json:"number"`
	Remark  string   `json:"remark"`
	Process int      `json:"process"`
	Line    string   `json:"line"`
	Text    string   `json:"text"`
	Values  []string `json:"values"`
}

func newPageTable(table *explain.Table) *pageTable {
	if table == nil {
		return nil
	}
	page := &pageTable{Processes: cleanAll(table.Processes), Variables: cleanAll(table.Variables)}
	for _, row := range table.Rows {
		page.Rows = append(page.Rows, pageRow{
			Number: row.Number, Remark: Clean(row.Remark),
			Process: row.Process, Line: Clean(row.Line), Text: Clean(row.Text), Values: cleanAll(row.Values),
		})
	}
	return page
}
