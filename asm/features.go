package main

import (
	"fmt"
	"go/format"
	"log"
	"maps"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
)

// features maps avo's names for extensions to those of golang.org/x/sys/cpu.
// One that every amd64 CPU has maps to none. qemu refuses some instructions of
// BMI2 without BMI1, and some of AVX without SSE4.2.
var features = map[string]string{
	"CMOV": "", "MMX+": "", "SSE": "", "SSE2": "",
	"SSSE3": "SSSE3", "SSE4.1": "SSE41", "SSE4.2": "SSE42", "PCLMULQDQ": "PCLMULQDQ",
	"POPCNT": "POPCNT", "LZCNT": "LZCNT", "MOVBE": "MOVBE", "BMI": "BMI1", "BMI2": "BMI1 BMI2",
	"AVX": "AVX SSE42", "AVX2": "AVX2",
	"AVX512F": "AVX512F", "AVX512VL": "AVX512VL", "AVX512BW": "AVX512BW", "AVX512DQ": "AVX512DQ",
	"AVX512VBMI": "AVX512VBMI", "AVX512VBMI2": "AVX512VBMI2",
}

var (
	functionName = regexp.MustCompile(`(?m)^TEXT ·(\w+)`)
	requirements = regexp.MustCompile(`(?m)^// Requires: (.*)$`)
	// avo takes these registers when it runs out of others, and does not say that they need AVX-512.
	upperRegister = regexp.MustCompile(`\b[XY](1[6-9]|2\d|3[01])\b`)
	packageClause = regexp.MustCompile(`(?m)^package \w+$`)
	declaration   = regexp.MustCompile(`(?m)^(?://.*\n)*(func .*)$`)
)

// A gate is a variable which says that some of a package's functions may be
// called. It asks for the features that their instructions need.
type gate struct {
	name, doc string
	needs     map[string]bool
}

// addGates reads what each function in the assembly requires, and declares the
// gates in the file of stubs.
//
// A package may install its assembly in variables, from a file of its own for amd64.
// The others call it by name, which is cheaper, and so get the same declarations for
// the builds without it, with every gate shut.
func addGates(assemblyPath, stubsPath string) {
	stubs := string(must(os.ReadFile(stubsPath)))
	end := packageClause.FindStringIndex(stubs)[1]
	head, functions := stubs[:end]+"\n\n", stubs[end:]
	var asked, shut string
	for _, g := range gatesOf(string(must(os.ReadFile(assemblyPath)))) {
		if len(g.needs) > 0 {
			all := strings.Join(slices.Sorted(maps.Keys(g.needs)), " && cpu.X86.Has")
			asked += fmt.Sprintf("\n// %s says that the CPU can run %s.\nvar %[1]s = cpu.X86.Has%[3]s\n", g.name, g.doc, all)
			shut += fmt.Sprintf("var %s = false\n", g.name)
		}
	}
	writeSource(stubsPath, head+"import \"golang.org/x/sys/cpu\"\n"+asked+functions)
	if dir := filepath.Dir(stubsPath); len(must(filepath.Glob(dir+"/*_amd64.go"))) == 1 {
		head = strings.Replace(head, "!purego", "!amd64 || purego", 1)
		writeSource(dir+"/stubs_other.go", head+shut+declaration.ReplaceAllString(functions, `$1 { panic("no assembly") }`))
	}
}

func writeSource(path, source string) {
	if err := os.WriteFile(path, must(format.Source([]byte(source))), 0o666); err != nil {
		log.Fatal(err)
	}
}

func must[T any](value T, err error) T {
	if err != nil {
		log.Fatal(err)
	}
	return value
}

// gatesOf puts the functions that end in AVX512 behind one gate, and the rest behind another.
func gatesOf(assembly string) []gate {
	usual := gate{"hasVectors", "the functions below, bar any for AVX-512", map[string]bool{}}
	wide := gate{"hasAVX512", "the functions for AVX-512", map[string]bool{}}
	for _, text := range strings.Split(assembly, "\n// func ")[1:] {
		name, g := functionName.FindStringSubmatch(text)[1], usual
		if strings.HasSuffix(name, "AVX512") {
			g = wide
		}
		var extensions []string
		if m := requirements.FindStringSubmatch(text); m != nil {
			extensions = strings.Split(m[1], ", ")
		}
		if upperRegister.MatchString(text) {
			extensions = append(extensions, "AVX512VL")
		}
		for _, extension := range extensions {
			needs, known := features[extension]
			if !known {
				log.Fatalf("%s needs %s: add that to features", name, extension)
			}
			if strings.HasPrefix(extension, "AVX512") && g.name != wide.name {
				log.Fatalf("%s needs %s, so its name must end in AVX512", name, extension)
			}
			for feature := range strings.FieldsSeq(needs) {
				g.needs[feature] = true
			}
		}
	}
	return []gate{usual, wide}
}
