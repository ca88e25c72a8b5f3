package service

import (
	"strings"

	"mvm"
)

// The engine's advice names the command's flags. Those that are under Settings carry the same name there.
// The others have no place in a page, so their advice is put in its terms.
var pageWords = strings.NewReplacer(
	"Add --all to look for the other kinds.", "To look for the other kinds, tick “Go on after a failure” in Settings.",
	"the memory limit (--max-memory)", "the memory that this page may use",
	", a higher limit, or mvm fuzz.", ", or Fuzz. The mvm command can use more memory.",
	"To search on regardless, give --max-states, --max-memory or --time.",
	"To search on regardless, tick “Search on when a variable keeps growing” in Settings.",
	"; --max-steps N allows more steps.", ".",
	"; --max-steps N allows more.", ".",
	" (--max-steps)", "",
	"an interrupt ended", "Stop ended",
	"Interrupted", "Stopped",
	"mvm fuzz", "Fuzz",
	"only check can", "only Check can",
	"check can settle it", "Check can settle it",
	"This is not a proof.", "This is not a proof: Check tries every schedule.",
	"with no failure on this schedule.", "with no failure on this schedule. Check tries them all.",
	"--races shows the schedule", "Check shows the schedule if “Data races” is set to fail in Settings",
	"needs the extension .cm or --dialect baci", "must be read as BACI; choose that under Language",
	"--dialect mon says why", "choose .mon under Language to see why",
)

func reword(advice string) string { return pageWords.Replace(advice) }

// rewordResult leaves the findings alone, since they quote the program.
func rewordResult(result *mvm.Result) {
	result.Incomplete = reword(result.Incomplete)
	for i, sentence := range result.Summary {
		result.Summary[i] = reword(sentence)
	}
	for i, note := range result.Notes {
		result.Notes[i].Message = reword(note.Message)
	}
}
