package main

import (
	"github.com/sliprig/sliprig/configs"
	"github.com/sliprig/sliprig/daq"
	"github.com/sliprig/sliprig/internal/view"
)

// These are the commands' own answers to --json. Their keys are a promise to scripts.

type versionAnswer struct {
	Version string `json:"version"`
}

type fileAnswer struct {
	File string `json:"file"`
}

type initAnswer struct {
	Made []string `json:"made"`
	Kept []string `json:"kept"`
}

type portsAnswer struct {
	Ports    []daq.SerialPort  `json:"ports"`
	Profiles []configs.Profile `json:"profiles"`
}

type unitsAnswer struct {
	Units []int `json:"units"`
}

type serveAnswer struct {
	URL     string `json:"url"`
	ViewURL string `json:"view_url"`
}

type simAnswer struct {
	Simulated bool         `json:"simulated"`
	Rig       string       `json:"rig"`
	Address   string       `json:"address"`
	Port      string       `json:"port"`
	Truth     view.Results `json:"truth"`
}

type verifyAnswer struct {
	OK       bool     `json:"ok"`
	Runs     int      `json:"runs"`
	Problems []string `json:"problems"`
	Outdated []string `json:"outdated"` // results and reports; all but those of older methods are problems too
}
