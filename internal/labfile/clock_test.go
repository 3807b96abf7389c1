package labfile

import (
	"fmt"
	"strings"
	"testing"
)

// timed gives each row of time cells a load and a slip. Rows are parted by "|".
func timed(headings, cells string) string {
	text := headings + ",Load (kN),Slip (mm)\n"
	for i, row := range strings.Split(cells, "|") {
		text += fmt.Sprintf("%s,%d.5,0.%d1\n", row, 10+i, i)
	}
	return text
}

// hoursOf gives the times of the load.
func hoursOf(c Choice) string {
	var hours []float64
	for _, v := range c.Load[0].Time {
		hours = append(hours, v/hour)
	}
	return fmt.Sprintf("%.6g", hours)
}

func TestADateAndATimeOfDayMakeOneClock(t *testing.T) {
	const want = "[0 0.5 24 315]"
	iso := timed("Date,Time", "2026-03-02,09:00:00|2026-03-02,09:30:00|2026-03-03,09:00:00|2026-03-15,12:00:00")
	for name, text := range map[string]string{
		"ISO":             iso,
		"time first":      timed("Time,Date", "09:00:00,2026-03-02|09:30:00,2026-03-02|09:00:00,2026-03-03|12:00:00,2026-03-15"),
		"US":              timed("Date,Time", "3/2/2026,9:00:00 AM|3/2/2026,9:30:00 AM|3/3/2026,9:00:00 AM|3/15/2026,12:00:00 PM"),
		"European":        timed("Datum,Uhrzeit", "02.03.26,09:00:00|02.03.26,09:30:00|03.03.26,09:00:00|15.03.26,12:00:00"),
		"no seconds":      timed("Date,Time", "2 Mar 2026,9:00 AM|2 Mar 2026,9:30 AM|3 Mar 2026,9:00 AM|15 Mar 2026,12:00 PM"),
		"month named":     timed("Date,Time", `"Mar 2, 2026",09:00|02-Mar-26,09:30|Tue 3 March 2026,09:00|2026-Mar-15,12:00`),
		"once a day":      timed("Date,Time", "2026-03-02,09:00:00|,09:30:00|2026-03-03,09:00:00|2026-03-15,12:00:00"),
		"packed":          timed("Date,Time", "20260228,09:00:00|20260228,09:30:00|20260301,09:00:00|20260313,12:00:00"),
		"serial":          timed("Date,Time", "46083,09:00:00|46083,09:30:00|46084,09:00:00|46096,12:00:00"),
		"whole stamps":    timed("Date,Time", "2026-03-02 09:00,09:00:00|2026-03-02 09:30,09:30:00|2026-03-03 09:00,09:00:00|2026-03-15 12:00,12:00:00"),
		"blanks":          strings.ReplaceAll(iso, ",", " "),
		"repeated header": strings.Replace(iso, "2026-03-03", "\nDate,Time,Load (kN),Slip (mm)\n2026-03-03", 1),
		"workbook": formatted([3]string{"mm-dd-yy", "h:mm", "0.0"}, []any{"Date", "Time", "Load (kN)"},
			[]any{46083, 9.0 / 24, 1}, []any{46083, 9.5 / 24, 2}, []any{46084, 9.0 / 24, 3}, []any{46096, 0.5, 4}),
	} {
		for _, named := range []string{"", "1", "2"} {
			table, c, err := read(text, Options{Time: named})
			if err != nil {
				t.Errorf("%s, --time %q: %v", name, named, err)
			} else if got := hoursOf(c); got != want || len(table.Warnings)+len(c.Warnings) > 0 {
				t.Errorf("%s, --time %q: %s, %v, %v", name, named, got, table.Warnings, c.Warnings)
			}
		}
	}
}

func TestSummaryRowsUnderDatesAreNoReadings(t *testing.T) {
	text := timed("Date,Time", "2026-03-02,09:00:00|2026-03-02,09:30:00|2026-03-03,09:00:00") + "Total,,34.5,0.33\nMean,,11.5,0.11\n"
	table, c, err := read(text, Options{})
	if err != nil {
		t.Fatal(err)
	}
	if got := hoursOf(c); got != "[0 0.5 24]" || !strings.Contains(fmt.Sprint(table.Warnings), "skipped: 2") {
		t.Errorf("%s, %v", got, table.Warnings)
	}
}

func TestWhatIsAClock(t *testing.T) {
	const none = "[]"
	for _, c := range []struct{ headings, cells, hours, warning string }{
		{"Date", "2026-03-02|2026-03-03|2026-03-10", "[0 24 192]", ""},
		{"Date", "3/30/26|3/31/26|4/7/26", "[0 24 192]", ""},
		{"Date", "46083|46084|46091", "[0 24 192]", ""},
		{"Date", "2024-03-02|2025-03-02|2026-03-02", "[0 8760 17520]", ""},
		{"Date", "01/03/2026|01/04/2026|01/05/2026", "[0 24 48]", "either order"},
		{"Date", "2026-03-02|2026-03-02|2026-03-03", none, "share their dates"},
		{"Mark", "1-2-10|1-3-10|1-4-10", none, ""},
		{"Date,Hours", "2026-03-02,0|2026-03-03,25|2026-03-04,47", "[0 25 47]", ""},
		{"Date,Hour", "2026-03-02,8|2026-03-09,9|2026-03-16,11", "[0 168 336]", ""},
		{"Day,Time", "1,09:00:00|2,09:00:00|5,10:00:00", "[0 24 97]", ""},
		{"Days,Time", "0,09:00:00|0.75,03:00:00|5,09:00:00", "[0 18 120]", ""},
		{"Date,Time", "2026-03-02,09:00:00|2026-03-03,09:00:00|2026-03-04,09:00:00", "[0 24 48]", ""},
		{"Date,Time", "2026-03-02,23:00:00|2026-03-02,23:30:00|2026-03-02,00:00:00", "[0 0.5 1]", ""}, // the date of the test
		{"Date,Time", "2026-03-02,0:00:00|2026-03-02,1:00:00|2026-03-03,2:00:00", "[0 1 2]", ""},      // since the start
		{"Date,Time", "2026-03-02,0:00:00|2026-03-03,20:00:00|2026-03-05,70:00:00", "[0 20 70]", ""},
		{"Date,Time", "2026-03-02,00:00|2026-03-02,00:01|2026-03-02,00:02", none, ""}, // minutes and seconds, perhaps
		{"Date,Time,Calibrated", "2026-03-02,09:00,2025-01-20|2026-03-04,09:00,2025-01-20|2026-03-05,10:00,2025-01-20", "[0 48 73]", ""},
		{"Date,Time", "2-Mar,09:00:00|3-Mar,09:00:00|9-Mar,10:00:00|10-Mar,08:00:00", none, "cannot be read"},
		{"Date,Time", "26-03-02,23:00:00|26-03-03,00:00:00|26-03-03,01:00:00", none, "cannot be read"},

		// Hourly readings, with a closer one at the start, a missed one on a June night, and daylight saving.
		{"Date,Time", "2026-03-02,09:00|2026-03-02,09:10|2026-03-02,10:10|2026-03-02,11:10", "[0 0.166667 1.16667 2.16667]", ""},
		{"Date,Time", "2026-06-01,23:00|2026-06-02,00:00|2026-06-02,01:00|2026-06-02,03:00", "[0 1 2 4]", ""},
		{"Date,Time", "2026-03-07,23:00|2026-03-08,00:00|2026-03-08,01:00|2026-03-08,03:00", "[0 1 2 3]", "daylight saving"},
		{"Date,Time", "2026-10-31,23:00|2026-11-01,00:00|2026-11-01,01:00|2026-11-01,01:00", "[0 1 2 3]", "daylight saving"},

		{"Hours", "0|0.5|1056", "[0 0.5 1056]", ""},
		{"Minutes", "0|30|90", "[0 0.5 1.5]", ""},
		{"Seconds", "0|1800|3600", "[0 0.5 1]", ""},
		{"Days", "0|1|7", "[0 24 168]", ""},
		{"Elapsed hours", "0|1|7", "[0 1 7]", ""},
		{"Hours elapsed", "0|1|7", "[0 1 7]", ""},
		{"Days under load", "0|1|7", "[0 24 168]", ""},
		{"Days,Hours", "0,0|0,12|1,30", "[0 12 30]", ""},
		{"Days,Hours", "0,0|1,2|7,5", none, ""},
		{"Hour,Minute,Second", "9,59,58|9,59,59|10,0,0", none, ""},
		{"Day", "1|1|1|2|2|2", none, ""},
		{"Min", "1|2|3", none, ""},
	} {
		table, choice, err := read(timed(c.headings, c.cells), Options{})
		if err != nil {
			t.Errorf("%s %s: %v", c.headings, c.cells, err)
			continue
		}
		warnings := strings.Join(table.Warnings, "\n")
		for _, w := range choice.Warnings {
			warnings += w.Text
		}
		if got := hoursOf(choice); got != c.hours || !strings.Contains(warnings, c.warning) || c.warning == "" && warnings != "" {
			t.Errorf("%s %s: %s, %q", c.headings, c.cells, got, warnings)
		}
	}
}

func TestEachDeviceKeepsItsOwnDates(t *testing.T) {
	_, c, err := read("Time,Date,Load (kN),Time,Date,Slip (mm)\n09:00,2026-03-02,1,09:00,2026-03-02,0.1\n"+
		"09:00,2026-03-03,2,09:00,2026-03-04,0.2\n09:00,2026-03-04,3,09:00,2026-03-06,0.3\n", Options{})
	if err != nil || hoursOf(c) != "[0 24 48]" || c.Slip[0].Time[2] != 4*day {
		t.Errorf("%+v, %v", c, err)
	}
}

func TestACreepTestAsksAboutDatesThatCannotBeRead(t *testing.T) {
	text := timed("Date,Time", "2-Mar,23:00:00|3-Mar,00:00:00|3-Mar,01:00:00")
	if _, _, err := read(text, Options{Creep: true}); err == nil || !strings.Contains(err.Error(), "--time 2") {
		t.Error(err)
	}
	if _, c, err := read(text, Options{Creep: true, Time: "2"}); err != nil || hoursOf(c) != "[0 1 2]" {
		t.Error(c, err)
	}
}

func TestDatesAndOneGaugeAreATable(t *testing.T) {
	for _, text := range []string{
		"Date,Slip (mm)\n2026-03-02,0.1\n2026-03-03,0.2\n2026-03-04,0.3\n\n2026-03-09,0.4\n2026-03-10,0.5\n",
		formatted([3]string{"d-mmm-yy", "0.0", "0"}, []any{"Date", "Slip (mm)"}, []any{46083, 0.1}, []any{46084, 0.2}, []any{46091, 0.3}),
	} {
		_, c, err := read(text, Options{Creep: true})
		if err != nil || c.Time == nil || c.Slip[0].Time[len(c.Slip[0].Time)-1] != 8*day {
			t.Errorf("%.40q: %+v, %v", text, c, err)
		}
	}
}
