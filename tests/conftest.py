import gc
import os

from hypothesis import HealthCheck, settings

# There is a test worker on each core already, and BLAS threads spin while they wait for one.
os.environ.setdefault("OMP_NUM_THREADS", "1")

settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    database=None,
    max_examples=60,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")


def pytest_collection_finish():
    """Spares the garbage collector the imported modules, which live to the end anyway."""
    gc.freeze()
