package build

import (
	"context"
	"os/exec"
	"strconv"
	"syscall"
)

// shellCommand runs a line in cmd.exe, which has its own rules for quotes and so gets the line as it is.
func shellCommand(ctx context.Context, line string) *exec.Cmd {
	cmd := exec.CommandContext(ctx, "cmd.exe")
	cmd.SysProcAttr = &syscall.SysProcAttr{CmdLine: `cmd.exe /d /s /c "` + line + `"`}
	cmd.Cancel = func() error {
		pid := strconv.Itoa(cmd.Process.Pid)
		return exec.CommandContext(context.WithoutCancel(ctx), "taskkill", "/T", "/F", "/PID", pid).Run()
	}
	return cmd
}

// killAll has nothing left to do, since taskkill ends the whole tree of processes by force.
func killAll(*exec.Cmd) {}
