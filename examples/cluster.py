"""A search from four seeds on a local Dask cluster. It needs the extra `dask`."""

from distributed import Client
from qiskit.synthesis import adder_ripple_c04

from qiskit_portmatch import generate_pass_manager

if __name__ == "__main__":
    # For a cluster that is already running, give its scheduler's address.
    with Client(n_workers=2, threads_per_worker=1, dashboard_address="127.0.0.1:0") as client:
        manager = generate_pass_manager(
            3, basis_gates=["rz", "sx", "x", "cx"], executor=client.get_executor(), seeds=4
        )
        manager.run(adder_ripple_c04(8))
    print(manager.property_set["portmatch"])
