package main

import (
	"errors"
	"fmt"
	"strings"

	"github.com/spf13/cobra"

	"github.com/sliprig/sliprig/configs"
	"github.com/sliprig/sliprig/controller"
	"github.com/sliprig/sliprig/internal/bench"
	"github.com/sliprig/sliprig/internal/failsafe"
	"github.com/sliprig/sliprig/internal/testrun"
	"github.com/sliprig/sliprig/internal/view"
	"github.com/sliprig/sliprig/storage"
)

func (a *app) run() *cobra.Command {
	c := &cobra.Command{
		Use:   "run --rig F --specimen F",
		Short: "Test one specimen: checks, loading, analysis, report",
		Long: `Test one specimen: check the rig, ask before moving, load the specimen by the
procedure, then analyse it and write its reports beside the database.

This is not a safety device. It does not replace a hard-wired emergency stop.`,
		Example: "  sliprig run --rig rig.yaml --specimen 2A.yaml --procedure procedure.yaml\n  sliprig run --rig rig.yaml --procedure unload\n  sliprig run --rig rig.yaml --continue 12",
		Args:    cobra.NoArgs,
	}
	rig, specimen, settings := rigFlag(c), specimenFlag(c, "the specimen `FILE`"), settingsFlags(c)
	procedure := c.Flags().String("procedure", "", "a procedure `FILE`, or one of "+strings.Join(configs.Procedures(), ", ")+" (default: procedure.yaml, or else by the kind of test)")
	yes := c.Flags().Bool("yes", false, "do not ask before moving")
	earlier := continueFlag(c)
	c.RunE = func(*cobra.Command, []string) (err error) {
		plan := testrun.Plan{Settings: *settings}
		plan.Specimen, err = specimen()
		if err != nil {
			return err
		}
		if *procedure != "" {
			plan.Procedure, err = configs.LoadProcedure(*procedure)
		} else if *earlier == "" {
			plan.Procedure, err = testrun.UsualProcedure(plan.Specimen)
		}
		if err == nil && *earlier != "" {
			plan, err = a.continuation(*earlier, plan, true)
		}
		if err != nil {
			return err
		}
		return a.perform(*rig, plan, *yes)
	}
	return c
}

func continueFlag(c *cobra.Command) *string {
	return c.Flags().String("continue", "", "go on with the test of this `RUN`, with its specimen and its zeros")
}

func (a *app) continuation(name string, plan testrun.Plan, driven bool) (_ testrun.Plan, err error) {
	err = a.withRun(a.reading, name, func(lab testrun.Lab, run storage.Run) (err error) {
		plan, err = lab.Continuation(run.ID, plan, driven)
		return err
	})
	return plan, err
}

// perform makes a test, a jog or a recording, with the user at the keyboard.
func (a *app) perform(rigPath string, plan testrun.Plan, yes bool) error {
	rig, err := configs.LoadRig(rigPath)
	if err != nil {
		return err
	}
	ctx, release := untilSignal()
	defer release()
	operator := a.terminal(ctx, yes)
	return a.withLab(func(lab testrun.Lab) (err error) {
		var v *view.Run
		done := make(chan struct{})
		go func() {
			defer failsafe.Guard()
			v, err = lab.Perform(ctx, rig, bench.RealWiring(), plan, operator)
			close(done)
		}()
		operator.watch(done)
		if v == nil {
			return err
		}
		if v.Stop == controller.StopConfirmed {
			a.say("The actuators are at rest: stop confirmed.")
		}
		if v.Status == string(storage.Stopped) && v.Specimen != "" && plan.Procedure != nil && plan.Procedure.Tests() {
			a.say("To go on with this test: %s", a.command(rigPath, fmt.Sprint("--continue ", v.Run)))
		}
		if v.UnderLoad != nil {
			a.lastWord = v.UnderLoad.Message + " " + a.relief(rig, rigPath, v)
		}
		if v.LookAtFrame {
			a.lastWord = strings.TrimSpace("NO SENSOR COULD MEASURE THE STOP: look at the frame, and if it moves use the emergency stop. " + a.lastWord)
		}
		if v.Stop == controller.StopFailed {
			a.lastWord = strings.TrimSpace("A DRIVE MAY STILL BE MOVING: USE THE EMERGENCY STOP. " + a.lastWord)
		}
		return errors.Join(err, a.printRun(v))
	})
}

// command gives a run command for this rig and database.
func (a *app) command(rigPath, flags string) string {
	command := "sliprig run --rig " + quoted(rigPath) + " " + flags
	if a.db != defaultDB {
		command += " --db " + quoted(a.db)
	}
	return command
}

// relief says how to take the load off a rig's frame.
func (a *app) relief(rig *configs.Rig, rigPath string, v *view.Run) string {
	if len(rig.Actuators) == 0 {
		return "Relieve it with its own controller."
	}
	command := a.command(rigPath, "--procedure unload")
	switch {
	case v.UnderLoad.Doubtful:
		return "Mend any fault in the load cells, then relieve it with: " + command
	case v.Stop == controller.StopFailed || v.GuardTripped:
		return "Mend the cause above, then relieve it with: " + command
	}
	return "Relieve it with: " + command
}
