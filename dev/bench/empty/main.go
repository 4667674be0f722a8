// Empty does nothing: its time is that of starting a Go program.
package main

func main() {}
