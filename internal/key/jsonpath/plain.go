package jsonpath

import (
	"encoding/json"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/tidwall/gjson"

	"emsort/internal/budget"
)

// MostDepth is how deeply arrays and objects may be nested. It is the limit of
// encoding/json.
const MostDepth = 10000

// lookUp is the plain twin of walk. Of a line that is not JSON it makes what it can.
func (p Path) lookUp(line []byte) (value []byte) {
	value = line[skipSpace(line, 0):]
	for _, s := range p {
		if len(value) == 0 || value[0] != '{' && (value[0] != '[' || s.index < 0) {
			return nil
		}
		found := gjson.Get(budget.String(value), gjson.Escape(s.name))
		value = value[found.Index:][:len(found.Raw)]
	}
	return value
}

// findPlainly is the plain twin of Find.
func (p Path) findPlainly(line []byte) (value []byte, err error) {
	value = p.lookUp(line)
	var syntax *json.SyntaxError
	if json.Valid(line) || !errors.As(json.Unmarshal(line, new(struct{})), &syntax) {
		return value, nil
	}
	good, message := int(syntax.Offset)-1, syntax.Error()
	// At the end of the line, encoding/json complains of a space that is not there.
	isCutShort := strings.Contains(message, "unexpected end") || good == len(line)-1 && line[good] != ' ' && strings.Contains(message, "' '")
	if isCutShort {
		good = len(line)
	}
	switch {
	case len(value) > 0 && skipSpace(line, cap(line)-cap(value)+len(value)) < good:
		return value, nil
	case isCutShort:
		return nil, errors.New("is not JSON: it ends too soon")
	case strings.Contains(message, "max depth"):
		return nil, fmt.Errorf("has arrays or objects nested more than %d deep", MostDepth)
	}
	return nil, fmt.Errorf("is not JSON at byte %d: %s", good+1, message)
}

// listedDepth is how far AppendPaths goes into a line.
const listedDepth = 8

// AppendPaths adds the paths of the values in a line of JSON to those known, until
// there are most. Of an array it takes only the first element.
func AppendPaths(known []string, line []byte, most int) []string {
	var visit func(path []string, value gjson.Result)
	visit = func(path []string, value gjson.Result) {
		if value.Type != gjson.JSON || len(path) == listedDepth {
			if whole := strings.Clone(strings.Join(path, ".")); len(path) > 0 && !slices.Contains(known, whole) {
				known = append(known, whole)
			}
			return
		}
		value.ForEach(func(name, inner gjson.Result) bool {
			if len(known) < most {
				visit(append(path, spell(name.String())), inner)
			}
			return value.IsObject() && len(known) < most
		})
	}
	visit(nil, gjson.Parse(budget.String(line)))
	return known
}
