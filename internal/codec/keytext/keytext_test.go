package keytext

import (
	"strings"
	"testing"

	"emsort/internal/codec"
	"emsort/internal/codec/keymap"
)

func syntax(t codec.KeyType) *Syntax { return &Syntax{Map: keymap.New(t, codec.Little, false)} }

func TestParse(t *testing.T) {
	for _, c := range []struct {
		typ        codec.KeyType
		line, want string
		verdict    Verdict
	}{
		{codec.U64, " \"+42.00\";\u00a0", "42", Key}, {codec.U64, "007", "7", PaddedKey}, {codec.I32, "\u22125", "-5", Key},
		{codec.F64, "-1e3", "-1000", Key}, {codec.F64, "NaN", "nan", Key}, {codec.U64, " ,,", "", Blank}, {codec.U64, " # 1", "", Comment},
		{codec.U64, "-", "", Bad}, {codec.U64, "1.01", "", Bad}, {codec.U32, "4294967296", "", Bad}, {codec.F64, "0x10", "", Bad},
		{codec.F64, "--1", "", Bad}, {codec.F64, "+", "", Bad}, {codec.U64, strings.Repeat("1", 40), "", Bad},
	} {
		x := syntax(c.typ)
		key, v := x.Parse([]byte(c.line))
		if v != c.verdict || v.HasKey() && string(x.Text(key)) != c.want {
			t.Errorf("%q as %s is %s, with the verdict %d", c.line, c.typ, x.Text(key), v)
		}
	}
}

func TestRounded(t *testing.T) {
	x := syntax(codec.F64)
	for _, c := range []struct{ line, asText, asBinary string }{
		{"9007199254740992", "", ""},
		{"-9007199254740993", "-9007199254740992", "-9007199254740992"},
		{`"9007199254740993.0"`, "9007199254740992", "9007199254740992"},
		{"9223372036854775808", "9223372036854776000", ""},
		{"100000000000000000000000", "", "99999999999999991611392"},
		{"0.12345678901234567890123", "", ""},
		{"1.7E+18", "", ""},
	} {
		key, _ := x.Parse([]byte(c.line))
		if text, binary := x.Rounded([]byte(c.line), key, false), x.Rounded([]byte(c.line), key, true); string(text) != c.asText || string(binary) != c.asBinary {
			t.Errorf("%s becomes %q as text, and %q as binary", c.line, text, binary)
		}
	}
}

// testdata/advice.txtar follows each of these, and checks the result.
func TestDiagnose(t *testing.T) {
	for line, want := range map[string]string{
		"-5":                     "use --key-type i64, or -n",
		"18446744073709551616":   "out of range for u64; -n sorts numbers of any size",
		"1.5":                    "use --key-type f64, or -n",
		"nan":                    "use --key-type f64",
		"1.7E+18":                "export the column as text, or sort the lines as typed with -g",
		"1e400":                  "-g sorts a wider range",
		"12e3456789":             "--format hex reads hex, --lines sorts text",
		"1,234,567":              "tr -d , (or sort the rows by a column with -t, -k1,1n)",
		"1'234":                  `remove them with tr -d "'"`,
		"3,5":                    "with tr , . and use --key-type f64)",
		`"3,5"`:                  "has a decimal comma; make points of the commas with tr , . and use --key-type f64",
		`"-5"`:                   "use --key-type i64, or --csv -k1,1n",
		"+1.5":                   "use --key-type f64, or -g",
		`"1,000.5"`:              "tr -d , (or sort the rows by a column with -t, -k1,1n)",
		"1.234.567":              "remove them with tr -d '.'",
		"1.234,5":                "plain numbers (or, if these are columns, sort the rows with -t, -k1,1n)",
		"1\u00a0234":             "has thousands separators; export the column as plain numbers",
		"(1.25)":                 "without a leading minus; export the column as plain numbers",
		"5 €":                    "percent sign; export the column as plain numbers",
		"２.５":                    "other than 0 to 9; export the column as plain numbers",
		"1.5G":                   "--sort=human-numeric sorts those",
		"3 x":                    "column with -k1,1n",
		"3e1;1,5":                "column with -t';' -k1,1g",
		"chr1\t5":                `column with -t$'\t' -k1,1`,
		`7,"Korea, Rep."`:        "column with --csv -t, -k1,1n",
		"1,2,3":                  `tr ',' '\n' (or, if they are columns, sort the rows with -t, -k1,1n)`,
		"[1, 2, 3]":              `tr ',(){}[]' '\n'`,
		"two words":              "is not a number; --lines sorts text",
		"2024-01-05":             "is not a number; --lines sorts text",
		"10\x0020":               "use -z, and if the file is binary, --format bin",
		strings.Repeat("4f", 20): "is not a number; --lines sorts text",
	} {
		if got := syntax(codec.U64).Diagnose([]byte(line), false); !strings.HasSuffix(got, want) {
			t.Errorf("%q %s; want %q", line, got, want)
		}
	}
}
