# Gives the targets Cohear::shared and Cohear::static. All paths are relative to this file.

if(TARGET Cohear::shared)
    return()
endif()
get_filename_component(_cohear_lib "${CMAKE_CURRENT_LIST_DIR}/../.." ABSOLUTE)
get_filename_component(_cohear_include "${_cohear_lib}/../include" ABSOLUTE)

add_library(Cohear::shared SHARED IMPORTED)
add_library(Cohear::static STATIC IMPORTED)
set_target_properties(Cohear::shared Cohear::static PROPERTIES INTERFACE_INCLUDE_DIRECTORIES "${_cohear_include}")
set_target_properties(Cohear::static PROPERTIES IMPORTED_LOCATION "${_cohear_lib}/libcohear.a")

# The static library leaves the system's libraries to the program.
if(WIN32)
    set(_cohear_needs advapi32 bcrypt dbghelp ntdll ole32 shell32 userenv ws2_32)
    set_target_properties(Cohear::shared PROPERTIES IMPORTED_LOCATION "${_cohear_lib}/cohear_c.dll")
    if(EXISTS "${_cohear_lib}/cohear.lib")
        set_target_properties(Cohear::shared PROPERTIES IMPORTED_IMPLIB "${_cohear_lib}/cohear.lib")
        set_target_properties(Cohear::static PROPERTIES IMPORTED_LOCATION "${_cohear_lib}/cohear_static.lib")
    else()
        set_target_properties(Cohear::shared PROPERTIES IMPORTED_IMPLIB "${_cohear_lib}/libcohear.dll.a")
    endif()
elseif(APPLE)
    set(_cohear_needs iconv)
    set_target_properties(Cohear::shared PROPERTIES
        IMPORTED_LOCATION "${_cohear_lib}/libcohear.dylib" IMPORTED_SONAME "@rpath/libcohear.dylib")
else()
    set(_cohear_needs util rt pthread m dl)
    set_target_properties(Cohear::shared PROPERTIES
        IMPORTED_LOCATION "${_cohear_lib}/libcohear.so" IMPORTED_SONAME "libcohear.so")
endif()
set_target_properties(Cohear::static PROPERTIES INTERFACE_LINK_LIBRARIES "${_cohear_needs}")

unset(_cohear_include)
unset(_cohear_lib)
unset(_cohear_needs)
