"""A thread reads the terminal while the main thread does something else."""
import socket
import sys
import threading
import time

threading.Thread(target=sys.stdin.readline, daemon=True).start()
print("started")
if sys.argv[1] == "accept":
    socket.create_server(("127.0.0.1", 0)).accept()
else:
    for step in range(300):
        sum(range(200_000))
        time.sleep(0.1)
