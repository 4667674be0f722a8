package cli

import (
	"github.com/spf13/cobra"

	"github.com/cfn-gate/cfn-gate/internal/judge/iam"
	"github.com/cfn-gate/cfn-gate/internal/predict/schema"
	"github.com/cfn-gate/cfn-gate/internal/predict/spec"
	"github.com/cfn-gate/cfn-gate/internal/predict/transform/sam"
	"github.com/cfn-gate/cfn-gate/internal/read/dated"
)

func (a *app) versionCommand() *cobra.Command {
	return &cobra.Command{
		Use:   "version",
		Short: "Print the version",
		Long:  "Print the version, and the date of each table of AWS's data that is built in.",
		Args:  cobra.NoArgs,
		Run: func(cmd *cobra.Command, _ []string) {
			cmd.Println("cfn-gate " + a.Release)
			for _, table := range builtInTables() {
				cmd.Printf("  %-10s  %s\n", table.Date, table.About)
			}
		},
	}
}

func builtInTables() []dated.Table {
	return append(spec.Tables(),
		dated.Table{About: "constraints on properties", Date: schema.Date()},
		dated.Table{About: "managed policies and IAM actions", Date: iam.Date()},
		dated.Table{About: "SAM's policy templates and connectors", Date: sam.Date()},
	)
}
