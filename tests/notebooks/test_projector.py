import os
import subprocess
import sys


def test_the_projector_switch_enlarges_type_and_lines(tmp_path):
    measure = (
        "from relaylib.course import plots; ax = plots.figure(plots.Panel('x')); "
        "print(ax.xaxis.label.get_window_extent().height, ax.plot([0])[0].get_lw() * ax.figure.dpi)"
    )
    launch = (
        "import subprocess, sys; from relaylib import cli; "
        "from relaylib.cli._start import command; "
        f"kernel = [sys.executable, '-c', {measure!r}]; "
        "command.run_jupyterlab = lambda *_: subprocess.run(kernel); "
        "cli.main(sys.argv[1:])"
    )

    def sizes(*options):
        command = [sys.executable, "-c", launch, "start", tmp_path, *options]
        output = subprocess.check_output(command, env=os.environ | {"MPLBACKEND": "agg"}, text=True)
        return map(float, output.split()[-2:])

    assert all(big > 1.25 * usual for big, usual in zip(sizes("--projector"), sizes(), strict=True))
