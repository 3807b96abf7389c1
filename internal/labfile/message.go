package labfile

import (
	"fmt"
	"strings"
)

// message is a text in two wordings. A terminal names an option by its flag, and a form by its field.
type message struct{ forTerminal, forForm string }

func (m message) Error() string { return m.forTerminal }

// option is an option of an import, as an argument of compose.
type option struct {
	name        string // such as load-unit
	placeholder string // such as COL; it may be empty
}

func flag(name string) option { return option{name: name} }

func columnOption(role string) option { return option{name: role, placeholder: "COL"} }

// String gives the flag.
func (o option) String() string { return o.message().forTerminal }

func (o option) message() message {
	return message{
		forTerminal: strings.TrimSpace("--" + o.name + " " + o.placeholder),
		forForm:     "“" + strings.ReplaceAll(o.name, "-", " ") + "”",
	}
}

// compose is fmt.Sprintf, once for each wording. An option or a message among the arguments takes %s.
func compose(format string, args ...any) message {
	forTerminal := make([]any, len(args))
	forForm := make([]any, len(args))
	for i, arg := range args {
		if o, isOption := arg.(option); isOption {
			arg = o.message()
		}
		forTerminal[i] = arg
		forForm[i] = arg
		if m, isMessage := arg.(message); isMessage {
			forForm[i] = m.forForm
		}
	}
	return message{fmt.Sprintf(format, forTerminal...), fmt.Sprintf(format, forForm...)}
}
