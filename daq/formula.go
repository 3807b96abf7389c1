package daq

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/expr-lang/expr"
	"github.com/expr-lang/expr/ast"
	"github.com/expr-lang/expr/file"
	"github.com/expr-lang/expr/vm"
)

// Formula is a derived channel's expression, ready to evaluate. It is not safe
// for concurrent use.
type Formula struct {
	Inputs  []string   // the channels that it reads
	Sums    [][]string // the channels that each sum or difference in it takes as they are
	program *vm.Program
	machine vm.VM
	env     map[string]any
}

// CompileFormula prepares arithmetic over the named channels, each in its own
// unit. It may call abs, min, max and sqrt, and nothing that could loop.
func CompileFormula(expression string, channels []string) (*Formula, error) {
	f := &Formula{env: map[string]any{"sqrt": math.Sqrt}}
	for _, name := range channels {
		f.env[name] = 0.0
	}
	program, err := expr.Compile(expression, expr.Env(f.env), expr.AsFloat64(), expr.MaxNodes(500),
		expr.DisableAllBuiltins(), expr.EnableBuiltin("abs"), expr.EnableBuiltin("min"), expr.EnableBuiltin("max"))
	if err != nil {
		first := err.Error()
		if located, ok := errors.AsType[*file.Error](err); ok { // its own text goes on to draw the place
			first = fmt.Sprintf("%s (%d:%d)", located.Message, located.Line, located.Column+1)
		}
		return nil, fmt.Errorf("%s; use + - * / ^, abs, min, max, sqrt and the names of the channels above it", first)
	}
	f.program = program
	root := program.Node()
	ast.Walk(&root, inputFinder{f, channels})
	if len(f.Inputs) == 0 {
		return nil, errors.New("it reads no channel; name at least one")
	}
	return f, nil
}

type inputFinder struct {
	formula  *Formula
	channels []string
}

func (v inputFinder) Visit(node *ast.Node) {
	id, ok := (*node).(*ast.IdentifierNode)
	if ok && slices.Contains(v.channels, id.Value) && !slices.Contains(v.formula.Inputs, id.Value) {
		v.formula.Inputs = append(v.formula.Inputs, id.Value)
	}
	if sum := v.terms(*node); len(sum) > 1 {
		v.formula.Sums = append(v.formula.Sums, sum)
	}
}

func (v inputFinder) terms(node ast.Node) []string {
	switch n := node.(type) {
	case *ast.IdentifierNode:
		if slices.Contains(v.channels, n.Value) {
			return []string{n.Value}
		}
	case *ast.UnaryNode:
		return v.terms(n.Node)
	case *ast.BinaryNode:
		if n.Operator == "+" || n.Operator == "-" {
			return append(v.terms(n.Left), v.terms(n.Right)...)
		}
	}
	return nil
}

// Eval computes the formula from values in the order of Inputs. It gives NaN
// if any of them is NaN.
func (f *Formula) Eval(values []float64) float64 {
	for i, name := range f.Inputs {
		if math.IsNaN(values[i]) {
			return math.NaN()
		}
		f.env[name] = values[i]
	}
	out, err := f.machine.Run(f.program, f.env)
	if v, ok := out.(float64); ok && err == nil {
		return v
	}
	return math.NaN()
}
