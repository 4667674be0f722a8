// Floor only parses its arguments with yaml.v3: the least that any checker of them must do.
package main

import (
	"log"
	"os"

	"go.yaml.in/yaml/v3"
)

func main() {
	for _, name := range os.Args[1:] {
		data, err := os.ReadFile(name)
		if err == nil {
			err = yaml.Unmarshal(data, new(yaml.Node))
		}
		if err != nil {
			log.Fatal(err)
		}
	}
}
