# Looks for MPI, and takes one that is half installed for none. FindMPI itself stops the whole build when a
# compiler wrapper names headers that are not there, as Debian's openmpi-bin does without libopenmpi-dev.
find_program(MPI_C_COMPILER NAMES mpicc)
set(wrapper_fails 0)
if(MPI_C_COMPILER)
  file(WRITE ${PROJECT_BINARY_DIR}/mpi_probe.c "#include <mpi.h>\nint main(void) { return MPI_Finalize(); }\n")
  execute_process(COMMAND ${MPI_C_COMPILER} mpi_probe.c -o mpi_probe WORKING_DIRECTORY ${PROJECT_BINARY_DIR}
    RESULT_VARIABLE wrapper_fails OUTPUT_QUIET ERROR_QUIET)
endif()
if(wrapper_fails)
  message(STATUS "${MPI_C_COMPILER} cannot build a program, so ringmark-mpi is left out")
else()
  find_package(MPI COMPONENTS C)
endif()
