"""Waits for a refresh in each way that drivers do, and prints how long each seemed, in ms."""
import asyncio
import json
import select
import subprocess
import threading
import time

from pi import BUSY, FALLING, INPUT, RISING, Line, Panel


def polling(pause):
    def wait():
        while not panel.busy.get():
            pause()
    return wait


def by_poller(make, timeout):
    def wait():
        poller = make()
        poller.register(panel.busy, select.POLLIN)
        while not poller.poll(timeout):
            pass
    return wait


def by_threads():
    """As lgpio and gpiozero: one thread idles, one watches the line, and this one waits for it."""
    done = threading.Event()

    def idle():
        while not done.is_set():
            time.sleep(0.02)

    def watch():
        while not select.select([panel.busy], [], [], 0.0005)[0]:
            pass
        done.set()

    threads = [threading.Thread(target=each) for each in (idle, watch)]
    for thread in threads:
        thread.start()
    assert not done.wait(5) and done.wait(30)
    panel.threads = threads


def spin_on_clock():
    end = time.time() + 1
    while time.time() < end:
        pass
    panel.busy.event()


async def in_event_loop():
    while not panel.busy.get():
        await asyncio.sleep(0.05)


def in_child():
    subprocess.run(["sleep", "11"], check=True)
    assert not panel.busy.get()
    panel.busy.event()


WAYS = {
    "sleep": polling(lambda: time.sleep(0.01)),
    "short sleep": polling(lambda: time.sleep(0.00001)),
    "spin": polling(lambda: None),
    "spin with status": polling(lambda: panel.send(0x71)),
    "spin on clock": spin_on_clock,
    "read": lambda: panel.busy.event(),
    "select": lambda: select.select([panel.busy], [], [], 30),
    "poll": by_poller(select.poll, None),
    "spin on poll": by_poller(select.poll, 0),
    "epoll": by_poller(select.epoll, 1),
    "asyncio": lambda: asyncio.run(in_event_loop()),
    "child": in_child,
    "threads": by_threads,
}

panel = Panel(INPUT | FALLING)
panel.start()
panel.wait()
seen = {}
for name, way in WAYS.items():
    panel.busy.close()
    panel.busy = Line(BUSY, INPUT | RISING)
    start, utc = time.monotonic(), time.time()
    panel.send(0x12)
    way()
    seen[name] = 1000 * (time.monotonic() - start)
    assert panel.busy.get() and abs(1000 * (time.time() - utc) - seen[name]) < 100, name
panel.stop()
print(json.dumps(seen))
