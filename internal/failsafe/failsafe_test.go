package failsafe

import (
	"go/ast"
	"go/parser"
	"go/token"
	"go/types"
	"io/fs"
	"path/filepath"
	"strings"
	"testing"

	. "github.com/sliprig/sliprig/internal/testenv"
)

func TestCatchStopsTheTestsThatAreUnderWay(t *testing.T) {
	var reasons []string
	OnPanic(func(string) { t.Error("a test that had ended was stopped") }, 0)()
	defer OnPanic(func(reason string) { reasons = append(reasons, reason) }, 0)()
	if err := Catch(func() error { return nil }); err != nil || reasons != nil {
		t.Fatalf("with no panic: %v, %v", err, reasons)
	}
	err := Catch(func() error { panic("oops") })
	if len(reasons) != 1 || reasons[0] != "internal error: oops" || !strings.Contains(err.Error(), "failsafe_test.go") {
		t.Errorf("got %v, and %v", reasons, err)
	}
}

// goroutineOf gives the function that a node runs on a new goroutine, or nil.
func goroutineOf(node ast.Node) ast.Expr {
	switch node := node.(type) {
	case *ast.GoStmt:
		return node.Call.Fun
	case *ast.CallExpr:
		name := strings.ToLower(types.ExprString(node.Fun))
		onClock := strings.HasSuffix(name, "clock.go") // the clock's own go statement is checked
		if !onClock && (strings.HasSuffix(name, ".go") || strings.HasSuffix(name, ".afterfunc")) {
			return node.Args[len(node.Args)-1]
		}
	}
	return nil
}

func beginsWithGuard(function ast.Expr) bool {
	literal, ok := function.(*ast.FuncLit)
	if !ok || len(literal.Body.List) == 0 {
		return false
	}
	first, ok := literal.Body.List[0].(*ast.DeferStmt)
	return ok && types.ExprString(first.Call) == "failsafe.Guard()"
}

func TestEveryGoroutineBeginsWithGuard(t *testing.T) {
	files, seen := token.NewFileSet(), 0
	Must(0, filepath.WalkDir("../..", func(path string, _ fs.DirEntry, err error) error {
		if err != nil || filepath.Ext(path) != ".go" || strings.HasSuffix(path, "_test.go") {
			return err
		}
		for node := range ast.Preorder(Must(parser.ParseFile(files, path, nil, 0))) {
			function := goroutineOf(node)
			if function == nil {
				continue
			}
			seen++
			if !beginsWithGuard(function) {
				t.Errorf("%v: this goroutine must be a func literal that begins with \"defer failsafe.Guard()\"", files.Position(node.Pos()))
			}
		}
		return nil
	}))
	if seen < 20 {
		t.Errorf("only %d goroutines were found", seen)
	}
}
