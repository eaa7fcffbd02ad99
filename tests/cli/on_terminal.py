"""on_terminal.py PROMPT KEYS COMMAND...: runs the command on a terminal, and types KEYS once
PROMPT shows. Prints what the terminal got, then the exit status, or minus the fatal signal."""
import os
import pty
import signal
import sys

prompt, keys, command = sys.argv[1].encode(), sys.argv[2].encode(), sys.argv[3:]
child, terminal = pty.fork()
if child == 0:
    os.execvp(command[0], command)

signal.alarm(60)
shown = b""
while True:
    try:
        chunk = os.read(terminal, 4096)
    except OSError:  # Linux's word for the end
        break
    if not chunk:
        break
    shown += chunk
    if keys and prompt in shown:
        os.write(terminal, keys)
        keys = b""
status = os.waitstatus_to_exitcode(os.waitpid(child, 0)[1])
sys.stdout.buffer.write(shown + b"\nstatus %d\n" % status)
