// What Open MPI needs to run as root, with more ranks than cores, on one machine.
[
    ("OMPI_ALLOW_RUN_AS_ROOT", "1"),
    ("OMPI_ALLOW_RUN_AS_ROOT_CONFIRM", "1"),
    ("OMPI_MCA_rmaps_base_oversubscribe", "1"),
    ("PRTE_MCA_rmaps_default_mapping_policy", ":oversubscribe"),
    ("OMPI_MCA_hwloc_base_binding_policy", "none"),
    ("OMPI_MCA_mpi_yield_when_idle", "1"),
    ("OMPI_MCA_odls_base_sigkill_timeout", "0"),
    ("OMPI_MCA_oob_tcp_if_include", "lo"),
    ("OMPI_MCA_btl", "self,vader"),
    ("OMPI_MCA_pml", "ob1"),
    // The search for devices is a sixth of a short run.
    ("HWLOC_COMPONENTS", "-pci,-opencl,-gl,-linuxio"),
    // Tests run side by side, and already fill the cores.
    ("HYPERBOLOID_THREADS", "1"),
    // OpenBLAS's idle threads spin while a process starts.
    ("OPENBLAS_NUM_THREADS", "1"),
]
