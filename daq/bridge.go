package daq

import "gonum.org/v1/gonum/unit"

// Bridge is a strain gauge bridge.
type Bridge struct {
	Type        string          `yaml:"type,required" oneof:"quarter half-bending half-poisson full-bending full-poisson" json:"type"`
	GaugeFactor unit.Dimless    `yaml:"gauge_factor,required" json:"gauge_factor"`
	Poisson     unit.Dimless    `yaml:"poisson" default:"0.3" json:"poisson"`
	Gauge       unit.Resistance `yaml:"gauge" json:"gauge,omitempty"`
	Lead        unit.Resistance `yaml:"lead,zero" json:"lead,omitempty"`
}

// Strain gives the strain for a change in output Vr, which is negative in
// tension. With GF the gauge factor, ν Poisson's ratio and L = 1 + lead/gauge:
//
//	quarter       −4 Vr L / (GF (1 + 2 Vr))
//	half-bending  −2 Vr L / GF
//	half-poisson  −4 Vr L / (GF ((1 + ν) − 2 Vr (ν − 1)))
//	full-bending  −Vr / GF
//	full-poisson  −2 Vr / (GF ((1 + ν) − Vr (ν − 1)))
func (b *Bridge) Strain(change Output) float64 {
	vr, gf, nu, l := float64(change), float64(b.GaugeFactor), float64(b.Poisson), 1.0
	if b.Gauge > 0 {
		l += float64(b.Lead / b.Gauge)
	}
	switch b.Type {
	case "half-bending":
		return -2 * vr * l / gf
	case "half-poisson":
		return -4 * vr * l / (gf * ((1 + nu) - 2*vr*(nu-1)))
	case "full-bending":
		return -vr / gf
	case "full-poisson":
		return -2 * vr / (gf * ((1 + nu) - vr*(nu-1)))
	}
	return -4 * vr * l / (gf * (1 + 2*vr))
}

// ShuntStrain gives what the channel reads with a resistor Rs across one gauge
// Rg. For a quarter bridge that is −Rg / (GF (Rg + Rs)); the other types read
// the same change in output through their own formula. The shunt is taken to
// sit at the gauge, where the leads weaken it just as they weaken real strain.
func (b *Bridge) ShuntStrain(resistor unit.Resistance) float64 {
	noLeads := *b
	noLeads.Lead = 0
	return noLeads.Strain(Output(b.Gauge / (4*resistor + 2*b.Gauge)))
}
