// Sliprig is a data acquisition and analysis station for structural test rigs.
package main

import (
	"errors"
	"fmt"
	"io"
	"os"

	"github.com/spf13/cobra"

	"github.com/sliprig/sliprig/daq/units"
	"github.com/sliprig/sliprig/internal/failsafe"
	"github.com/sliprig/sliprig/internal/testrun"
	"github.com/sliprig/sliprig/internal/view"
)

func main() {
	defer failsafe.Guard()
	if !doubleClicked() {
		os.Exit(execute(os.Args[1:], os.Stdin, os.Stdout, os.Stderr))
	}
	args := os.Args[1:] // of a shortcut
	if len(args) == 0 {
		args = []string{"serve"}
	}
	status := execute(args, os.Stdin, os.Stdout, os.Stderr)
	if status != 0 || args[0] != "serve" { // the window would vanish with what it says
		fmt.Fprintln(os.Stderr, "Press Enter to close this window.")
		_, _ = fmt.Scanln()
	}
	os.Exit(status)
}

const defaultDB = "sliprig.db"

// app is the flags and streams that every command shares.
type app struct {
	db, system, operator string
	json                 bool
	units                view.Units
	unitsChosen          bool // by the flag
	force                bool // of the commands that write a file

	in       io.Reader
	typed    chan string // the lines of in, once something has asked for one
	out, err io.Writer
	started  bool           // the arguments were accepted, so an error is not one of usage
	doubts   []view.Warning // about the names of runs, not yet said
	lastWord string         // said after everything else, errors included

	placeChecked bool
	warned       map[string]bool // the warnings that have been said
}

// execute runs a command line and gives its exit status: 0 done, 1 failed, 2 bad
// usage or input, 3 stopped by a limit, a fault or the operator.
func execute(args []string, in io.Reader, out, errOut io.Writer) int {
	a := &app{in: in, out: out, err: errOut, warned: map[string]bool{}}
	root := a.root()
	root.SetArgs(args)
	root.SetOut(out)
	root.SetErr(errOut)
	command, err := root.ExecuteC()
	a.warn("", a.doubts)
	if a.lastWord != "" {
		defer a.say("%s", a.lastWord)
	}
	if err == nil {
		return 0
	}
	a.say("sliprig: %v%s", err, hintFor(err))
	if again := retry(args, err); again != "" {
		a.say("%s", again)
	}
	switch {
	case errors.Is(err, testrun.ErrStopped):
		return 3
	case !a.started:
		a.say("See \"%s --help\".", command.CommandPath())
		return 2
	case view.IsBadInput(err):
		return 2
	}
	return 1
}

func (a *app) root() *cobra.Command {
	root := &cobra.Command{
		Use:           "sliprig",
		Short:         "Test structural connections: acquire, control, store, analyse and report",
		Example:       "  sliprig demo\n  sliprig init lab",
		Version:       version(),
		SilenceErrors: true,
		SilenceUsage:  true,
		PersistentPreRunE: func(c *cobra.Command, _ []string) (err error) {
			a.units.System, err = units.ParseSystem(a.system)
			if err != nil {
				return fmt.Errorf("--units: %w", err)
			}
			a.unitsChosen = c.Flags().Changed("units")
			err = errors.Join(c.ValidateRequiredFlags(), c.ValidateFlagGroups())
			a.started = err == nil
			return err
		},
	}
	flags := root.PersistentFlags()
	flags.StringVar(&a.db, "db", defaultDB, "the lab's database `FILE`")
	flags.StringVar(&a.system, "units", "us", "us (kip, in, ksi) or si (kN, mm, MPa)")
	flags.BoolVar(&a.json, "json", false, "print results as JSON")
	flags.StringVar(&a.operator, "operator", "", "your `NAME`, for the record (default: your login)")
	_ = root.RegisterFlagCompletionFunc("units", cobra.FixedCompletions([]string{"us", "si"}, cobra.ShellCompDirectiveNoFileComp))
	cobra.EnableCommandSorting = false
	for i, group := range [][]*cobra.Command{
		{a.demo(), a.initLab(), a.sim()},
		{a.probe(), a.check(), a.calibrate(), a.zero(), a.shunt(), a.commission()},
		{a.predict(), a.jog(), a.run(), a.record(), a.serve()},
		{a.analyze(), a.importFiles(), a.runs(), a.show(), a.note(), a.amend(), a.sign(), a.reprocess(), a.campaign(), a.qualify(), a.report(), a.export(), a.verify(), a.backup()},
	} {
		title := [...]string{"Getting started:", "Setting up a rig:", "Testing:", "Results:"}[i]
		root.AddGroup(&cobra.Group{ID: title, Title: title})
		for _, c := range group {
			c.GroupID = title
			root.AddCommand(c)
		}
	}
	root.AddCommand(a.versionCommand())
	root.InitDefaultCompletionCmd()
	for _, c := range root.Commands() {
		if c.Name() == "completion" {
			c.Example = "  source <(sliprig completion bash)"
		}
	}
	return root
}
