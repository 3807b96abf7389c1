package main

import (
	"context"
	"errors"

	"github.com/spf13/cobra"

	"github.com/sliprig/sliprig/configs"
	"github.com/sliprig/sliprig/daq"
	"github.com/sliprig/sliprig/daq/units"
	"github.com/sliprig/sliprig/internal/bench"
	"github.com/sliprig/sliprig/internal/failsafe"
	"github.com/sliprig/sliprig/internal/testrun"
	"github.com/sliprig/sliprig/internal/view"
)

func (a *app) commission() *cobra.Command {
	c := &cobra.Command{
		Use:   "commission --rig F",
		Short: "Try a new rig with small moves, and save its polarity",
		Long: `With no specimen in the frame: have you load each cell by hand to find its sign, make small
moves to find each stroke's sign and true speed, and try the stop and the watchdog. It asks
before each move, and Ctrl-C stops one. If all is well it saves the polarity beside the rig file.`,
		Example: "  sliprig commission --rig rig.yaml",
		Args:    cobra.NoArgs,
	}
	path, jog := rigFlag(c), jogFlags(c)
	quantityFlag(c, &jog.By, "by", units.Length, "the `LENGTH` of a move (default 0.05 in)")
	c.RunE = func(*cobra.Command, []string) error {
		rig, err := configs.LoadRig(*path)
		if err != nil {
			return err
		}
		ctx, release := untilSignal()
		defer release()
		return a.withLab(func(lab testrun.Lab) error {
			if rig.Simulated {
				a.say("%s", view.Simulated)
			}
			found, err := lab.Commission(ctx, rig, bench.RealWiring(), *jog, commissioner{a.terminal(ctx, false), ctx})
			if found == nil {
				return err
			}
			for _, f := range found.Findings {
				a.say("%v", f)
			}
			if err == nil {
				err = configs.SavePolarity(*path, daq.Polarity{Load: found.Load, Stroke: found.Stroke})
			}
			return errors.Join(err, a.print(found, func() {
				if err != nil {
					return
				}
				signs := view.Table{Title: "As the specimen is loaded"}
				signs.Add("The load reads", string(found.Load))
				signs.AddIf("The stroke reads", string(found.Stroke))
				a.tables(signs)
				a.line("\nSaved in %s.", configs.CalibrationPath(*path))
			}))
		})
	}
	return c
}

// commissioner is the person who commissions a rig, at the keyboard.
type commissioner struct {
	terminal
	ctx context.Context
}

func (c commissioner) Tell(text string) { c.say("\n%s", text) }

func (c commissioner) Ask(question string) (yes, answered bool) { return c.askYes(c.ctx, question) }

func (c commissioner) Attend(run *testrun.Run) {
	go func() {
		defer failsafe.Guard()
		c.say("Moving, as run %d. Ctrl-C stops it.", run.ID())
	}()
}
