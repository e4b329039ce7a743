# Writes ringmark.1 from the help that the command RINGMARK prints, so that the two cannot differ.

function(help_of result)
  execute_process(COMMAND ${RINGMARK} ${ARGN} --help OUTPUT_VARIABLE text COMMAND_ERROR_IS_FATAL ANY)
  string(REPLACE "\\" "\\e" text "${text}")
  string(REPLACE "-" "\\-" text "${text}")
  string(REGEX REPLACE "\n([.'])" "\n\\\\&\\1" text "${text}")
  set(${result} "${text}" PARENT_SCOPE)
endfunction()

help_of(overview)
set(page ".TH RINGMARK 1 \"\" \"Ringmark ${VERSION}\"
.SH NAME
ringmark \\- exact polynomial products and invisible watermarks, in batches
.SH DESCRIPTION
.nf
${overview}.fi
")
string(REGEX MATCH "Commands:.*Options of every" listing "${overview}")
string(REGEX MATCHALL "\n  [a-z]+" commands "${listing}")
foreach(command IN LISTS commands)
  string(STRIP "${command}" command)
  help_of(text ${command})
  string(REGEX REPLACE "\nOptions of every command:.*" "" text "${text}")
  string(TOUPPER ${command} heading)
  string(APPEND page ".SH ${heading}\n.nf\n${text}.fi\n")
endforeach()
file(WRITE ringmark.1 "${page}.SH ENVIRONMENT
.TP
.B RINGMARK_CACHE
The folder for compiled kernels and timings. It is ~/.cache/ringmark by default, and safe to delete.
.SH SEE ALSO
The manual, in share/doc/ringmark. It also describes
.BR ringmark\\-mpi ,
which takes the same arguments under
.BR mpirun (1).
")
