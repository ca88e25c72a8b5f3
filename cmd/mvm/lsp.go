package main

import (
	"github.com/spf13/cobra"

	"mvm/cmd/mvm/internal/lsp"
)

func (a *app) lspCommand() *cobra.Command {
	command := &cobra.Command{Use: "lsp", Short: "Serve an editor over standard input and output", Args: exactly(),
		Run: func(*cobra.Command, []string) {
			a.stdout.live = true
			if err := lsp.Serve(a.stdin, a.stdout, version()); err != nil {
				a.stderr.Line("mvm lsp: %v", err)
				a.status = statusFailed
			}
		}}
	command.Flags().Bool("stdio", true, "accepted for clients that pass it")
	return command
}
