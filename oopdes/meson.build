sources += custom_target('frame',
  input: 'net/frame.proto',
  output: ['frame.pb.cc', 'frame.pb.h'],
  command: [find_program('protoc'), '--proto_path', meson.current_source_dir() / 'net',
            '--cpp_out', '@OUTDIR@', meson.current_source_dir() / 'net/frame.proto'])

subdir('report/page')

library_folders += {
  'oopdes': ['embed', 'program', 'program_session'],
  'oopdes/cell': ['blueprint', 'cells', 'delays', 'evaluator', 'picture', 'space', 'strip',
    'strip_atomic'],
  'oopdes/cell/rules': ['description', 'functions', 'layout', 'rule_code', 'rules', 'text'],
  'oopdes/coroutine': ['context', 'coroutine', 'stack', 'stacks'],
  'oopdes/devs': ['agenda', 'block', 'classic', 'ensemble', 'model', 'post', 'routes', 'simulation',
    'structure', 'totals'],
  'oopdes/engine': ['balancer', 'cores', 'crew', 'freight', 'legs', 'load_meter', 'mapper', 'node',
    'rehearsal', 'relay', 'sampler', 'sequential',
    'switchboard', 'verifier'],
  'oopdes/kernel': ['calendar', 'driver', 'event_list', 'lsm', 'plan', 'process', 'simprocess',
    'world'],
  'oopdes/mapping': ['dry_run', 'forecast', 'inland', 'mapping', 'partition', 'rebalance',
    'tenants'],
  'oopdes/net': ['cluster', 'exchange', 'heartbeat', 'wire'],
  'oopdes/net/launch': ['invitation', 'launcher', 'membership', 'roster'],
  'oopdes/net/transport': ['address', 'mpi_loader', 'zmq_transport'],
  'oopdes/parallel': ['chronicle', 'committer', 'driver_mail', 'filter_chain', 'gvt', 'history',
    'line_merger', 'mail', 'parallel_driver', 'pipe', 'rollback', 'tuner'],
  'oopdes/protocol': ['catalogue', 'moving_time_window', 'null_messages', 'srads', 'time_warp',
    'window'],
  'oopdes/report': ['advice', 'bottlenecks', 'details', 'evidence', 'execution', 'panels',
    'picture', 'writer_csv', 'writer_grid', 'writer_html', 'writer_json', 'writer_table'],
  'oopdes/run': ['console', 'option_text', 'options', 'preview', 'session', 'study_options'],
  'oopdes/snapshot': ['archive', 'folder', 'head', 'journal', 'lines', 'record_file', 'start'],
  'oopdes/standstill': ['berth', 'pieces', 'standstill', 'tenancy'],
  'oopdes/state': ['pool', 'store'],
  'oopdes/study': ['backlog', 'collector', 'job_scheduler', 'judgement', 'mailslot', 'points',
    'pooling', 'sample', 'study', 'worker'],
}

# Each of these must be the first that its compiler reads.
sources += files('cell/rules/kernels.cpp', 'kernel/crash.cpp')

# Only the command reads CD++ files.
command_folders += {
  'oopdes/cell/cdpp': ['document', 'macros', 'network', 'options', 'palette', 'recorder', 'run',
    'space_reader', 'top'],
}
