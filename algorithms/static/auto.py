"""The solver for those who only want the best answer."""

from algorithms.static.job import Job
from algorithms.structures.arrays import IntList


def auto(job: Job) -> IntList:
    job.stage(1.0, 3 * job.sweep())
    return max([getattr(job.problem, "served", IntList()), job.greedy()], key=job.value)
