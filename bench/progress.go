package main

import (
	"fmt"
	"os"
	"time"

	"golang.org/x/term"
)

var started = time.Now()

// doing tells the standard error what has started. On a terminal, the function
// that it returns takes that back, so that only the report remains.
func doing(format string, args ...any) (done func()) {
	seconds := int(time.Since(started).Seconds())
	text := fmt.Sprintf("[%d:%02d] ", seconds/60, seconds%60) + fmt.Sprintf(format, args...)
	width, _, err := term.GetSize(int(os.Stderr.Fd()))
	if err != nil || width < 2 {
		fmt.Fprintln(os.Stderr, text)
		return func() {}
	}
	fmt.Fprintf(os.Stderr, "%.*s", width-1, text)
	return func() { fmt.Fprint(os.Stderr, "\r\x1b[K") }
}
