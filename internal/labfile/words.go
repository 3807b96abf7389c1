package labfile

import (
	"strings"
	"unicode"

	"github.com/sliprig/sliprig/daq/units"
)

// vocabulary is the words for a quantity in the languages of testing machines.
// One with a * may be part of a longer word, as German builds them.
type vocabulary []string

func words(list string) vocabulary { return strings.Fields(list) }

var (
	loadWords    = words("load loads loadcell *force* *kraft* last belastung fuerza carga charge forza carico força forca siła sila síla erő kracht voima сила нагрузка усилие *荷重* *試験力* *载荷* *荷载* *하중* 力")
	commandWords = words("command cmd demand setpoint target error limit sollwert* soll consigne comando peak max maximum min valley bolt* pretension preload mass masse weight clamp* schraube* vorspann* boulon* ボルト* *軸力 螺栓*")
	slipWords    = words("slip* *schlupf* glissement deslizamiento scorrimento poślizg *すべり* *滑り* *滑移*")
	gaugeWords   = words("*lvdt* extenso* clip standardweg standard deformation verformung gauge gage deflection")
	travelWords  = words("disp displ displacement* extension elongation travel *weg dehnung verlängerung déplacement deplacement allongement desplazamiento deslocamento spostamento przemieszczenie wydłużenie rozciągnięcie posun* prodloužení verplaatsing перемещение удлинение *変位* *位移* *변위*")
	machineWords = words("crosshead stroke position pos actuator ram piston grip traverse* maschine* kolben* course carrera corsa ストローク")
	strainWords  = words("strain* *dehnung* elongation extensometer déformation deformación deformazione odkształcenie деформация *ひずみ* *应变*")
	timeWords    = words("time times timestamp elapsed *zeit temps tiempo tempo czas čas idő tijd время *時間 *时间 時刻 *시간 datetime")
	dateWords    = words("date dates datum fecha дата 日付 日期 날짜 day days")
	elapsedWords = words("elapsed duration running runtime laufzeit dauer durée")
	weightWords  = words("weight* deadweight mass masse gewicht")
	totalWords   = words("total* sum combined resultant *gesamt* summe suma somme")
	meanWords    = words("average avg ave mean mittel* moyen* promedio media")
	allWords     = []vocabulary{loadWords, slipWords, gaugeWords, travelWords, machineWords, strainWords, timeWords}
)

// tokens splits a heading into words, also where camelCase joins them.
func tokens(heading string) []string {
	var b strings.Builder
	last := ' '
	for _, r := range heading {
		if unicode.IsUpper(r) && unicode.IsLower(last) {
			b.WriteByte(' ')
		}
		b.WriteRune(unicode.ToLower(r))
		last = r
	}
	return strings.FieldsFunc(b.String(), func(r rune) bool { return !unicode.IsLetter(r) })
}

func (v vocabulary) has(token string) bool {
	for _, word := range v {
		stem := strings.Trim(word, "*")
		switch starts, ends := word[0] != '*', word[len(word)-1] != '*'; {
		case token == stem,
			starts && !ends && strings.HasPrefix(token, stem),
			ends && !starts && strings.HasSuffix(token, stem),
			!starts && !ends && strings.Contains(token, stem):
			return true
		}
	}
	return false
}

func (v vocabulary) in(heading string) bool {
	for _, token := range tokens(heading) {
		if v.has(token) {
			return true
		}
	}
	return false
}

func knownWords(text string) (n int) {
	for _, token := range tokens(text) {
		for _, v := range allWords {
			if v.has(token) {
				n++
				break
			}
		}
	}
	return n
}

// leaf is a channel's name less its TDMS group.
func (c *Column) leaf() string {
	if c.Header != "" && strings.HasSuffix(c.Name, "/"+c.Header) {
		return c.Header
	}
	return c.Name
}

func (c *Column) is(kind units.Kind) bool {
	u, known := units.Lookup(c.Unit)
	return known && u.Kind == kind
}

// could reports whether the column is of a kind, or has no unit that says otherwise.
func (c *Column) could(kind units.Kind) bool {
	_, known := units.Lookup(c.Unit)
	return !known || c.is(kind)
}

// The ranks say how plainly a column is a quantity: 0 is not at all.

func loadRank(c *Column) int {
	switch name := c.leaf(); {
	case commandWords.in(name):
		return 0
	case c.is(units.Force):
		return 2
	case c.could(units.Force) && loadWords.in(name):
		return 1
	}
	return 0
}

const (
	unnamedRank = 2
	machineRank = 3
	travelRank  = 4
)

func slipRank(c *Column) int {
	name := c.leaf()
	if commandWords.in(name) || !c.could(units.Length) {
		return 0
	}
	switch length := c.is(units.Length); {
	case slipWords.in(name):
		return 6
	case !length && (travelWords.in(name) || strings.Contains(strings.ToLower(name), "lvdt")):
		return 1
	case !length:
		return 0
	case machineWords.in(name):
		return machineRank
	case gaugeWords.in(name):
		return 5
	case travelWords.in(name):
		return travelRank
	}
	return unnamedRank
}

func strainRank(c *Column) int {
	switch named := strainWords.in(c.leaf()); {
	case c.is(units.Ratio) && named:
		return 3
	case c.is(units.Ratio):
		return 2
	case named && c.could(units.Ratio):
		return 1
	}
	return 0
}

func clampRank(c *Column) int {
	if c.is(units.Force) && words("clamp*").in(c.leaf()) {
		return 1
	}
	return 0
}

func timeRank(c *Column) int {
	switch named := timeWords.in(c.leaf()); {
	case c.is(units.Time) && named:
		return 3
	case c.is(units.Time):
		return 2
	case named && c.Unit == "":
		return 1
	}
	return 0
}
