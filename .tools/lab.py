"""Start JupyterLab on the first notebook, on loopback and behind Jupyter's token.

Further arguments go to JupyterLab, as in `python .tools/lab.py --no-browser --port=9000`.
"""

import os
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent


def main() -> None:
    # Use this environment's kernel even if the user has registered another "python3".
    os.environ["JUPYTER_PREFER_ENV_PATH"] = "1"
    from jupyterlab.labapp import LabApp

    options = [
        "--ip=127.0.0.1",
        "--allow-root",
        f"--ServerApp.root_dir={ROOT}",  # not notebooks/, since they link to ../docs
        "--LabApp.default_url=/lab/tree/notebooks/00-start-here.ipynb",
        f"--LabApp.app_settings_dir={ROOT / '.tools' / 'lab-settings'}",
    ]
    LabApp.launch_instance(options + sys.argv[1:])


if __name__ == "__main__":
    main()
