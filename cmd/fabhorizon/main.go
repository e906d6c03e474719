// Fabhorizon simulates a wafer fab under dispatch rules and a rolling-horizon
// optimizer, and schedules its tools. Run "fabhorizon help" for the commands.
package main

import "os"

func main() {
	os.Exit(execute(interruptible(), os.Args[1:], os.Stdout, os.Stderr))
}
