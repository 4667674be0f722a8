//go:build unix

package build

import (
	"context"
	"os/exec"
	"syscall"
)

// shellCommand runs a line in a process group of its own, so that all that it starts can be stopped together.
func shellCommand(ctx context.Context, line string) *exec.Cmd {
	cmd := exec.CommandContext(ctx, "/bin/sh", "-c", line)
	cmd.SysProcAttr = &syscall.SysProcAttr{Setpgid: true}
	cmd.Cancel = func() error { return syscall.Kill(-cmd.Process.Pid, syscall.SIGTERM) }
	return cmd
}

// killAll ends what is left of a command that was told to stop.
func killAll(cmd *exec.Cmd) {
	if cmd.Process != nil {
		_ = syscall.Kill(-cmd.Process.Pid, syscall.SIGKILL) // The group is gone if all obeyed.
	}
}
