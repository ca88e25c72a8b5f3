package main

import (
	"github.com/spf13/cobra"

	"mvm/cmd/mvm/internal/lsp"
)

func (a *app) lspCommand() *cobra.Command {
	command := &cobra.Command{Use: "lsp", Short: "Serve an editor over standard input and output", Args: exactly(),
		RunE: func(*cobra.Command, []string) error { return lsp.Serve(version()) }}
	command.Flags().Bool("stdio", true, "accepted for clients that pass it")
	return command
}
