project('hitwarp', 'cpp',
  version: '0.1.0',
  meson_version: '>= 1.0.0',
  default_options: ['cpp_std=c++20', 'optimization=2', 'debug=false', 'warning_level=2',
                    'b_staticpic=false', 'pkgconfig.relocatable=true'])

cpp = meson.get_compiler('cpp')
python = find_program('python3')
sanitizer = get_option('b_sanitize')
sanitizer_args = sanitizer == 'none' ? [] : ['-fsanitize=' + sanitizer]

# Flags that all code of a simulation needs, translated models included.
#   fp-contract    the same arithmetic on processors with and without fused multiply-add
#   cf-protection  a shadow stack would not be rolled back with the real one
#   clash          a large frame cannot jump over a stack's guard area
model_args = ['-ffp-contract=off', '-fno-math-errno', '-fstack-clash-protection']
model_args += cpp.get_supported_arguments('-fcf-protection=none')
# Packing small stores into vectors makes the loads that follow them wait.
model_args += '-fno-tree-slp-vectorize'
if sanitizer == 'thread'
  # ThreadSanitizer's shadow of the call stack cannot be rolled back either.
  model_args += cpp.get_id() == 'gcc' ? ['--param=tsan-instrument-func-entry-exit=0'] : [
    '-mllvm', '-tsan-instrument-func-entry-exit=0']
  # So that it takes ZeroMQ, and not operator delete, for the caller of free.
  model_args += '-foptimize-sibling-calls'
endif
if sanitizer.contains('address')
  model_args += '-DHITWARP_POISONS_POOLS'
endif
if get_option('checks') or sanitizer != 'none'
  model_args += '-DHITWARP_CHECKS'
endif
# See lib/memory/lazy_statics.cpp.
model_link_args = ['-Wl,--wrap=__cxa_guard_acquire,--wrap=__cxa_guard_release,--wrap=__cxa_guard_abort']

# See hislang/builtin/builtins.hpp.
add_project_arguments('-Werror=switch', language: 'cpp')
add_project_arguments(model_args, '-DHITWARP_VERSION="@0@"'.format(meson.project_version()),
  language: 'cpp')

# GCC 12 warns wrongly about joining strings (its bug 105329).
if cpp.get_id() == 'gcc'
  add_project_arguments('-Wno-restrict', language: 'cpp')
endif
# Clang warns about the inside of that release's std::stable_sort.
if cpp.get_id() == 'clang'
  add_project_arguments('-Wno-deprecated-declarations', language: 'cpp')
endif

root = include_directories('.')
# Models are linked with what is found here; see tools/command/toolchain.py.
found_by_name = ['boost', 'fmt', 'libzmq', 'protobuf-lite', 'sleef', 'libhwy', 'libpng', 'threads',
                 'dl']
libraries = [cpp.find_library('metis', has_headers: 'metis.h')]
foreach name : found_by_name
  libraries += name == 'boost' ? dependency(name, modules: ['context']) : dependency(name)
endforeach

if dependency('sleef').version().version_compare('>= 4')
  warning('With SLEEF 4, results for a seed differ in their last digits from those with SLEEF 3.')
endif

# A user's program needs the libraries above, but not these.
linked_libraries = libraries
libraries += dependency('eigen3', include_type: 'system')
foreach header_only : ['CLI11', 'libxxhash', 'nlohmann_json']
  libraries += dependency(header_only).partial_dependency(compile_args: true, includes: true)
endforeach
# Some systems have this header in ZeroMQ's own package, without a file for pkg-config.
cppzmq = dependency('cppzmq', required: false)
if cppzmq.found()
  libraries += cppzmq.partial_dependency(compile_args: true, includes: true)
else
  cpp.has_header('zmq.hpp', dependencies: libraries, required: true)
endif
# jemalloc replaces malloc for a whole process, so only executables link it.
jemalloc = sanitizer == 'none' ? dependency('jemalloc') : declare_dependency()

# Each layer adds the names of its .cpp files, by folder.
library_folders = {}
command_folders = {}
sources = []
subdir('lib')
subdir('oopdes')
subdir('hit')
subdir('models')
subdir('hislang')
command_folders += {'tools/command': ['compare', 'compiler', 'completion', 'fmt', 'import',
                                      'latencies', 'main', 'manual'],
                    'tools/editor': ['api', 'folder', 'gate', 'run', 'server', 'transcript',
                                     'unsaved'],
                    'tools/lsp': ['edits', 'hints', 'names', 'protocol', 'server', 'streams',
                                  'structure', 'workspace']}

# The library's folders that run before and after a simulation.
surroundings = ['hit', 'hit/picture', 'lib/os', 'oopdes', 'oopdes/cell/rules', 'oopdes/net/launch',
                'oopdes/report', 'oopdes/run', 'oopdes/snapshot', 'oopdes/study']

# Most of a compiler's time goes into headers, so by default it reads each folder as one file.
listed = {'library': [], 'surroundings': [], 'command': []}
foreach target, folders : {'library': library_folders, 'command': command_folders}
  foreach folder, names : folders
    list = []
    text = ''
    foreach name : names
      text += '#include "@0@/@1@.cpp"\n'.format(folder, name)
      if not get_option('by_folder')
        list += files(folder / name + '.cpp')
      endif
    endforeach
    if get_option('by_folder')
      list += configure_file(input: 'tools/folder.cpp.in', output: folder.underscorify() + '.cpp',
        configuration: {'INCLUDES': text})
    endif
    part = folder in surroundings ? 'surroundings' : target
    listed += {part: listed[part] + list}
  endforeach
endforeach

# Under a sanitizer, optimizing what seldom runs takes longer than running it.
for_checks_alone = sanitizer == 'none' ? [] : ['optimization=0']
around = static_library('surroundings', listed['surroundings'], include_directories: root,
  dependencies: libraries, override_options: for_checks_alone)
runtime = static_library('hitwarp', sources, listed['library'], include_directories: root,
  objects: around.extract_all_objects(recursive: false), dependencies: libraries,
  install: true)  # which also makes it a whole archive instead of a list of files
hitwarp_dep = declare_dependency(link_with: runtime, include_directories: root,
  compile_args: model_args, link_args: model_link_args, dependencies: libraries)
meson.override_dependency('hitwarp', hitwarp_dep)

# MPI is optional, and loaded only by a run that needs it.
mpi = dependency('mpi-c', 'ompi-c', 'mpich', required: get_option('mpi'), include_type: 'system')
if mpi.found()
  shared_module('hitwarp-mpi-' + meson.project_version(), 'oopdes/net/transport/mpi_transport.cpp',
    cpp_args: ['-DOMPI_SKIP_MPICXX', '-DMPICH_SKIP_MPICXX'], include_directories: root,
    dependencies: mpi, install: true)
endif

# Only `hitwarp edit` loads this. Upstream cpp-httplib is a header alone, and Debian's a library.
httplib = dependency('cpp-httplib', 'httplib', required: false, include_type: 'system')
if not httplib.found()
  cpp.has_header('httplib.h', required: true)
endif
http_module = shared_module('hitwarp-http-' + meson.project_version(),
  'tools/editor/http_server.cpp', include_directories: root,
  dependencies: [httplib, dependency('threads')], override_options: for_checks_alone, install: true)

subdir('tools')
meson.override_find_program('hitwarp', hitwarp)
if meson.is_subproject()
  subdir_done()
endif

subdir('tools/packaging')
subdir('models/examples')
subdir('bench')
# The demo does without doctest. A dependency that was missing is sought again when Meson
# reconfigures, which a header is not.
doctest = dependency('doctest', required: get_option('tests'))
if doctest.found()
  subdir('test')
endif
