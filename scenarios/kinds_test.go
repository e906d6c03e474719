package scenarios_test

import (
	"go/ast"
	"go/parser"
	"go/token"
	"io/fs"
	"path/filepath"
	"slices"
	"strings"
	"testing"
)

// A new kind of tool must be handled wherever kinds are told apart, so a default does not count for one.
func TestEverySwitchOverKindsOfToolNamesThemAll(t *testing.T) {
	files, switches := token.NewFileSet(), 0
	kinds := kindsOfTool(t, files)
	err := filepath.WalkDir("..", func(path string, _ fs.DirEntry, err error) error {
		if err != nil || !strings.HasSuffix(path, ".go") || strings.HasSuffix(path, "_test.go") {
			return err
		}
		file, err := parser.ParseFile(files, path, nil, parser.SkipObjectResolution)
		if err != nil {
			return err
		}
		for node := range ast.Preorder(file) {
			statement, isSwitch := node.(*ast.SwitchStmt)
			if !isSwitch {
				continue
			}
			named := casesOf(statement, file.Name.Name)
			missing := slices.DeleteFunc(slices.Clone(kinds), func(kind string) bool { return named[kind] })
			if len(missing) < len(kinds) {
				switches++
			}
			if len(missing) > 0 && len(missing) < len(kinds) {
				t.Errorf("%s: the switch lacks %v", files.Position(statement.Pos()), missing)
			}
		}
		return nil
	})
	if err != nil || switches < 10 || len(kinds) < 5 {
		t.Errorf("found %d switches over %d kinds: %v", switches, len(kinds), err)
	}
}

// kindsOfTool reads the constants of type Kind from their source, so that a new one needs no entry here.
func kindsOfTool(t *testing.T, files *token.FileSet) (kinds []string) {
	t.Helper()
	file, err := parser.ParseFile(files, "tools.go", nil, parser.SkipObjectResolution)
	if err != nil {
		t.Fatal(err)
	}
	for node := range ast.Preorder(file) {
		if spec, isValue := node.(*ast.ValueSpec); isValue {
			if name, isName := spec.Type.(*ast.Ident); isName && name.Name == "Kind" {
				kinds = append(kinds, spec.Names[0].Name)
			}
		}
	}
	return kinds
}

// casesOf is the names of package scenarios among a switch's cases.
func casesOf(statement *ast.SwitchStmt, inPackage string) map[string]bool {
	named := map[string]bool{}
	for _, clause := range statement.Body.List {
		for _, value := range clause.(*ast.CaseClause).List {
			switch value := value.(type) {
			case *ast.Ident:
				named[value.Name] = inPackage == "scenarios"
			case *ast.SelectorExpr:
				from, isName := value.X.(*ast.Ident)
				named[value.Sel.Name] = isName && from.Name == "scenarios"
			}
		}
	}
	return named
}
