package textbook

import (
	"slices"
	"strings"
	"unicode"

	"github.com/mattn/go-runewidth"
)

// Slides print two processes side by side. The scanner is given their letters one column after the other,
// each letter with its own offset, so that nothing later knows of columns:
//
//	P0:        P1:             P0:  P(a);  P1:  P(b);
//	P(a);      P(b);

// cell is a stretch of a line between wide gaps.
type cell struct {
	from, to int // in the line
	column   int // where it starts on the screen
	text     string
}

func (c cell) isComment() bool {
	return strings.HasPrefix(c.text, "/") || strings.HasPrefix(c.text, "#")
}

func cellsOf(line []letter) (cells []cell) {
	widths := runewidth.Condition{StrictEmojiNeutral: true}
	column, gap := 0, 2
	for i, l := range line {
		switch {
		case l.meant == '\t':
			gap += 2
			column += tabWidth - column%tabWidth
			continue
		case unicode.IsSpace(l.meant):
			gap++
		case gap >= 2:
			cells, gap = append(cells, cell{from: i, to: i + 1, column: column}), 0
		default:
			cells[len(cells)-1].to, gap = i+1, 0
		}
		column += widths.RuneWidth(l.meant)
	}
	for i, c := range cells {
		cells[i].text = textOf(line[c.from:c.to])
	}
	return cells
}

// headsColumns reports whether a line names two processes, or more.
func headsColumns(cells []cell) bool {
	if len(cells) < 2 || cells[0].isComment() != cells[1].isComment() {
		return false
	}
	left, isLeft := headingOf(cells[0].text)
	right, isRight := headingOf(cells[1].text)
	return isLeft && isRight && left != right && left != "P" && !strings.ContainsAny(cells[0].text+cells[1].text, ";=")
}

// unfoldColumns puts each right column after its left one.
func (s *scanner) unfoldColumns() {
	var unfolded, right []letter
	var heads []cell
	text, end := s.letters[:len(s.letters)-1], s.letters[len(s.letters)-1]
	for len(text) > 0 {
		length := slices.IndexFunc(text, func(l letter) bool { return l.meant == '\n' })
		lineEnd := letter{'\n', end.offset}
		if length < 0 {
			length = len(text)
		} else {
			lineEnd = text[length]
		}
		line, cells := text[:length], cellsOf(text[:length])
		text = text[min(length+1, len(text)):]
		if headsColumns(cells) {
			heads, unfolded, right = cells, append(unfolded, right...), nil
			s.columnHeads = append(s.columnHeads, s.spanOf(line[0], lineEnd))
		}
		cut, isClear := cutAt(cells, heads)
		if !isClear {
			refuse(s.spanOf(line[0], lineEnd),
				"cannot tell the columns of this line apart; put one process below the other")
		}
		if cut == len(cells) {
			unfolded = append(append(unfolded, line...), lineEnd)
			continue
		}
		start := line[cells[cut].from]
		if cut > 0 {
			unfolded = append(append(unfolded, line[:cells[cut].from]...), letter{'\n', start.offset})
		}
		indent := slices.Repeat([]letter{{' ', start.offset}}, max(0, cells[cut].column-heads[1].column))
		right = append(append(append(right, indent...), line[cells[cut].from:]...), lineEnd)
	}
	s.letters = append(append(unfolded, right...), end)
}

// cutAt counts the cells of a line that belong to the left column. Notes are seldom well aligned, so a cell
// goes to the column that it is plainly nearer to.
func cutAt(cells, heads []cell) (cut int, isClear bool) {
	if heads == nil {
		return len(cells), true
	}
	const surelyLeft, surelyRight = 45, 60 // per cent of the way from one heading to the other
	cut, isHeading := len(cells), headsColumns(cells)
	for i, c := range cells {
		across := 100 * (c.column - heads[0].column) / max(1, heads[1].column-heads[0].column)
		switch {
		case i > 0 && c.isComment() && !isHeading, across < surelyLeft && i == 0:
		case cut < i, across < surelyLeft, across < surelyRight && i == 0:
			return 0, false
		default:
			cut = i
		}
	}
	return cut, true
}
