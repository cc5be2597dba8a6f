// Command duckdb runs each argument as a statement of an in-memory DuckDB, for
// `make bench`. It is a module of its own because it needs cgo.
package main

import (
	"database/sql"
	"log"
	"os"

	_ "github.com/duckdb/duckdb-go/v2"
)

func main() {
	db, err := sql.Open("duckdb", "")
	if err != nil {
		log.Fatal(err)
	}
	for _, statement := range os.Args[1:] {
		if _, err := db.Exec(statement); err != nil {
			log.Fatal(err)
		}
	}
	if err := db.Close(); err != nil {
		log.Fatal(err)
	}
}
