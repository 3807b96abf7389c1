package main

import (
	"errors"
	"maps"
	"slices"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/sliprig/sliprig/configs"
	"github.com/sliprig/sliprig/daq/units"
	"github.com/sliprig/sliprig/internal/labfile"
	"github.com/sliprig/sliprig/internal/testrun"
	"github.com/sliprig/sliprig/internal/view"
	"github.com/sliprig/sliprig/storage/archive"
)

// quantityFlag adds a flag that takes a positive quantity with its unit.
func quantityFlag[T ~float64](c *cobra.Command, into *T, name string, kind units.Kind, usage string) {
	c.Flags().Func(name, usage, func(text string) error {
		v, err := units.Parse(text, kind)
		*into = T(v)
		if err == nil && v <= 0 {
			err = errors.New("it must be more than zero")
		}
		return err
	})
}

// durationFlag takes "10s" and "1h30m", and also "10 s" and "2 min".
func durationFlag(c *cobra.Command, into *time.Duration, name, usage string) {
	c.Flags().Func(name, usage, func(text string) (err error) {
		*into, err = time.ParseDuration(text)
		if err != nil {
			var seconds float64
			seconds, err = units.Parse(text, units.Time)
			*into = time.Duration(min(seconds, 1e9) * 1e9)
		}
		if err == nil && *into <= 0 {
			err = errors.New("it must be more than zero")
		}
		return err
	})
}

func limitFlag(c *cobra.Command, t *archive.SettingsOverride) {
	quantityFlag(c, &t.SlipLimit, "slip-limit", units.Length, "the slip limit, a `LENGTH` such as \"0.15 mm\" (default 0.02 in)")
}

func settingsFlags(c *cobra.Command) *archive.SettingsOverride {
	t := &archive.SettingsOverride{}
	limitFlag(c, t)
	quantityFlag(c, &t.JumpShare, "jump-share", units.Ratio, "the least sudden slip, as a `SHARE` of the limit (default 0.05)")
	quantityFlag(c, &t.JumpRatio, "jump-ratio", units.Ratio, "a jump is this `RATIO` over the steps before it (default 5)")
	quantityFlag(c, &t.KneeRatio, "knee-ratio", units.Ratio, "a sudden slip softens the curve by this `RATIO` (default 25)")
	c.Flags().Func("modulus-range", "fit a coupon's modulus over `FROM-TO` percent of its tensile strength (default 10-40)", func(text string) error {
		from, to, _ := strings.Cut(strings.NewReplacer("%", "", ",", "-").Replace(text), "-")
		low, _ := units.ParseNumber(from) // what is no number reads as zero, and is refused below
		high, _ := units.ParseNumber(to)
		t.ModulusFrom, t.ModulusTo = low/100, high/100
		if low < 1 || high <= low || high > 100 {
			return errors.New("give two rising percentages from 1 to 100, such as 10-40")
		}
		return nil
	})
	return t
}

func columnFlags(c *cobra.Command) *labfile.Options {
	o, f := &labfile.Options{}, c.Flags()
	f.StringArrayVar(&o.Load, "load", nil, "the load `COL`, by name or number from 1; repeat to sum")
	f.StringArrayVar(&o.Slip, "slip", nil, "the slip `COL`; repeat to average; none for no slip")
	f.StringArrayVar(&o.Strain, "strain", nil, "a coupon's strain `COL`; repeat to average")
	f.StringVar(&o.Time, "time", "", "the time `COL`")
	f.StringVar(&o.LoadUnit, "load-unit", "", "the load's `UNIT`, such as kip or kN")
	f.StringVar(&o.SlipUnit, "slip-unit", "", "the slip's `UNIT`, such as in or mm")
	f.StringVar(&o.StrainUnit, "strain-unit", "", "the strain's `UNIT`: %, mm/mm or ue")
	f.StringVar(&o.TimeUnit, "time-unit", "", "the time's `UNIT`, such as s or min")
	f.StringArrayVar(&o.Clamp, "clamp", nil, "the `COL` of the clamping force on one bolt or rod")
	f.StringVar(&o.ClampUnit, "clamp-unit", "", "its `UNIT`")
	return o
}

func fileFlags(c *cobra.Command) *labfile.Options {
	o, f := columnFlags(c), c.Flags()
	f.IntVar(&o.Part, "part", 0, "take sheet or specimen `N` of several in the file")
	f.StringVar(&o.Decimal, "decimal", "", "the decimal `MARK`, point or comma, where 1,234 could be either")
	f.StringVar(&o.Encoding, "encoding", "", "the code `PAGE` of text that is not Unicode, such as windows-1250")
	return o
}

func rigFlag(c *cobra.Command) *string {
	return c.Flags().String("rig", "rig.yaml", "the rig `FILE`")
}

// specimenFlag gives a function that loads the file, or nil if none was named.
func specimenFlag(c *cobra.Command, usage string) func() (*configs.Specimen, error) {
	path := c.Flags().String("specimen", "", usage)
	return func() (*configs.Specimen, error) {
		if *path == "" {
			return nil, nil
		}
		return configs.LoadSpecimen(*path)
	}
}

func campaignOf(lab testrun.Lab, o view.CampaignOptions) (*view.Campaign, error) {
	c, err := lab.Archive.Campaign(o.Simulated)
	if err != nil {
		return nil, err
	}
	return lab.Units.Campaign(c, o), nil
}

func campaignFlags(c *cobra.Command) *view.CampaignOptions {
	o := &view.CampaignOptions{}
	quantityFlag(c, &o.Kn, "kn", units.Ratio, "the `FACTOR` of characteristic values (default: EN 1990's, by the number of specimens)")
	c.Flags().BoolVar(&o.Phi, "phi", false, "add each model's resistance factor")
	r := &o.Reliability
	factors := map[string]*float64{"c_phi": &r.CPhi, "beta": &r.Beta, "mm": &r.Mm, "vm": &r.VM, "fm": &r.Fm, "vf": &r.VF, "vq": &r.VQ, "least_vp": &r.LeastVP}
	names := strings.Join(slices.Sorted(maps.Keys(factors)), ", ")
	c.Flags().Func("phi-factor", "set a figure of --phi, as `NAME=VALUE`: "+names, func(text string) error {
		name, value, _ := strings.Cut(strings.ToLower(text), "=")
		v, err := units.ParseNumber(value)
		if factors[name] == nil || err != nil || v <= 0 {
			return errors.New("write it like beta=3.5, with a positive number and one of " + names)
		}
		*factors[name], o.Phi = v, true
		return nil
	})
	c.Flags().BoolVar(&o.Simulated, "simulated", false, "take the simulated runs, though there are real ones")
	quantityFlag(c, &o.Reference.Mean, "reference-mean", units.Ratio, "the `K` of the Z-test (default 0.301 for Class A, 0.524 for Class B)")
	quantityFlag(c, &o.Reference.SD, "reference-sd", units.Ratio, "the reference's `SD` (default: the group's own)")
	return o
}

// runOrCampaign accepts one RUN, or none with --campaign.
func runOrCampaign(c *cobra.Command) *bool {
	whole := c.Flags().Bool("campaign", false, "the whole campaign, in place of a run")
	c.Args = func(_ *cobra.Command, args []string) error {
		if len(args) > 1 || (len(args) == 0) != *whole {
			return errors.New("give one RUN, or --campaign")
		}
		return nil
	}
	return whole
}

func (a *app) forceFlag(c *cobra.Command) {
	c.Flags().BoolVar(&a.force, "force", false, "overwrite even a database, or a file that a run was imported from")
}

func outFlag(c *cobra.Command, usage string) *string {
	out := c.Flags().String("out", "", usage)
	_ = c.MarkFlagRequired("out") // it exists
	return out
}
