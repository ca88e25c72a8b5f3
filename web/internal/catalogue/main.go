// Command catalogue prints the engine's dialects, modes and examples as JSON, for the playground's build.
package main

import (
	"encoding/json"
	"log"
	"os"

	"mvm/web/internal/service"
)

func main() {
	if err := json.NewEncoder(os.Stdout).Encode(service.NewCatalogue()); err != nil {
		log.Fatal(err)
	}
}
