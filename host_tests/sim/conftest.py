import pytest

from sim.harness import Simulator


def launcher(tmp_path_factory):
    started = []

    def start(*options, **env):
        simulator = Simulator(tmp_path_factory.mktemp("sim") / "output.txt", options, env)
        started.append(simulator)
        simulator.wait_for_output("Stop with Ctrl-C")
        return simulator

    yield start
    for simulator in started:
        simulator.stop()


@pytest.fixture
def start(tmp_path_factory):
    """Starts simulators, with options and environment variables, and stops them afterwards."""
    yield from launcher(tmp_path_factory)


@pytest.fixture(scope="module")
def shared(tmp_path_factory):
    """One simulator for a file's tests that leave its panel as they found it."""
    for start in launcher(tmp_path_factory):
        yield start("--rs485", "tcp:0", "--set", "rs485.protocol=off", "--no-browser")
