"""SPOTPY's side of bench/calibration.ts. Prints its result as JSON on the last line.

  calibration-peer.py program FOLDER RUNS PARAMETERS   parallel SCE of FOLDER/model.awk
  calibration-peer.py functions COMPLEXES SEEDS        runs to the optimum of each test function
"""
import contextlib
import io
import json
import math
import os
import subprocess
import sys
import tempfile

import spotpy

SUCCESS_GAP = 1e-3
MOST_RUNS = 25000


class Setup:
    def __init__(self, bounds, cost):
        self.ranges = [
            spotpy.parameter.Uniform(f"p{axis}", low, high, minbound=low, maxbound=high)
            for axis, (low, high) in enumerate(bounds)
        ]
        self.cost = cost

    def parameters(self):
        return spotpy.parameter.generate(self.ranges)

    def simulation(self, point):
        return [self.cost([float(value) for value in point])]

    def evaluation(self):
        return [0]

    def objectivefunction(self, simulation, evaluation):
        return simulation[0]


def program(folder, runs, size):
    def cost(point):
        with tempfile.TemporaryDirectory(dir=folder) as private:
            subprocess.run(["awk", "-f", os.path.join(folder, "model.awk"), "--", *map(repr, point)], cwd=private, check=True)
            with open(os.path.join(folder, "calls"), "a") as calls:
                calls.write("x")
            with open(os.path.join(private, "cost.txt")) as result:
                return float(result.read())

    import spotpy.parallel.mproc

    spotpy.parallel.mproc.process_count = 2
    setup = Setup([(-2, 2)] * size, cost)
    sampler = spotpy.algorithms.sceua(setup, dbname=os.path.join(folder, "db"), dbformat="csv", parallel="mpc", random_state=1)
    sampler.sample(runs, ngs=size)
    return os.path.getsize(os.path.join(folder, "calls"))


def goldstein_price(x, y):
    return (1 + (x + y + 1) ** 2 * (19 - 14 * x + 3 * x * x - 14 * y + 6 * x * y + 3 * y * y)) * (
        30 + (2 * x - 3 * y) ** 2 * (18 - 32 * x + 12 * x * x + 48 * y - 36 * x * y + 27 * y * y)
    )


def griewank(*point):
    waves = math.prod(math.cos(x / math.sqrt(index + 1)) for index, x in enumerate(point))
    return 1 + sum(x * x for x in point) / 4000 - waves


FUNCTIONS = {
    "goldsteinPrice": ([(-2, 2)] * 2, 3, goldstein_price),
    "rosenbrock": ([(-5, 5), (-2, 8)], 0, lambda x, y: 100 * (y - x * x) ** 2 + (1 - x) ** 2),
    "camel": ([(-5, 5)] * 2, -1.0316285, lambda x, y: 4 * x**2 - 2.1 * x**4 + x**6 / 3 + x * y - 4 * y**2 + 4 * y**4),
    "rastrigin": ([(-1, 1)] * 2, -2, lambda x, y: x * x + y * y - math.cos(18 * x) - math.cos(18 * y)),
    "griewank": ([(-600, 600)] * 10, 0, griewank),
}


class Reached(Exception):
    pass


def runs_to_optimum(bounds, minimum, function, complexes, seed):
    """Counts calls of the function, since SPOTPY's own count is of something else."""
    calls = 0

    def cost(point):
        nonlocal calls
        calls += 1
        value = function(*point)
        if value - minimum < SUCCESS_GAP:
            raise Reached
        return value

    try:
        sampler = spotpy.algorithms.sceua(Setup(bounds, cost), dbformat="noData", random_state=seed)
        sampler.sample(MOST_RUNS, ngs=complexes, kstop=MOST_RUNS, peps=1e-8)
    except Reached:
        return calls
    return None


if __name__ == "__main__":
    with contextlib.redirect_stdout(io.StringIO()):
        if sys.argv[1] == "program":
            answer = program(sys.argv[2], int(sys.argv[3]), int(sys.argv[4]))
        else:
            seeds = range(1, int(sys.argv[3]) + 1)
            answer = {
                name: [runs_to_optimum(*test, int(sys.argv[2]), seed) for seed in seeds] for name, test in FUNCTIONS.items()
            }
    print(json.dumps(answer))
