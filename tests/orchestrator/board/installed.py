"""For `make test-install`: the board of an installed wheel serves its pages, edits a plan and starts a search.

    python installed.py COMMAND FOLDER

It needs only the standard library. FOLDER holds a plan called `plan`.
"""

import http.client
import json
import os
import re
import subprocess
import sys
import time


def main(command, folder):
    words = [command, "serve", folder, "--port", "0", "--workers", "1"]
    environment = os.environ | {"PHARMSCHED_TOKEN": "", "PHARMSCHED_BROKER": ""}
    with subprocess.Popen(words, stdout=subprocess.PIPE, text=True, env=environment) as server:
        try:
            port, token = re.search(r":(\d+)/#token=(\S+)", server.stdout.readline()).groups()

            def call(path, **body):
                connection = http.client.HTTPConnection("127.0.0.1", int(port), timeout=300)
                headers = {"Authorization": f"Bearer {token}"}
                connection.request("POST" if body else "GET", path, json.dumps(body) if body else None, headers)
                answer = connection.getresponse()
                data = answer.read()
                assert answer.status < 300, (path, answer.status, data)
                return json.loads(data) if path.startswith("/api/") else data.decode()

            files = re.findall(r'(?:src|href)="/?((?:static|chart)/[^"]+)"', call("/"))
            assert files and all(call(f"/{file}") for file in files)
            assert call("/api/v1/openapi.json")["paths"]
            view = call("/api/v1/plans/plan")
            pin = {"action": "pin", "operation": view["chart"]["steps"][0][0]}
            view = call("/api/v1/plans/plan/edits", revision=view["revision"], by="test", **pin)
            run = call("/api/v1/runs/improve", plan="plan", revision=view["revision"], by="test", seconds=0.2)
            while (run := call(f"/api/v1/runs/{run['id']}"))["state"] == "running":
                time.sleep(0.2)
            assert run["state"] == "finished", run
            print(f"The board serves {len(files)} files of its page, edits and searches.")
        finally:
            server.terminate()


if __name__ == "__main__":
    main(*sys.argv[1:])
