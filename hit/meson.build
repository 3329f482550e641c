library_folders += {
  'hit': ['evaluation', 'findings', 'gateway'],
  'hit/component': ['actions', 'as_devs', 'calls', 'component', 'component_control',
    'component_report', 'control', 'interface',
    'interruptions', 'notice', 'pace', 'part', 'plain_server', 'rounding', 'service', 'strands',
    'trails'],
  'hit/measure': ['estimate', 'meter', 'sketch', 'splitter', 'stop_rule', 'windows'],
  'hit/picture': ['picture', 'world_picture'],
  'hit/solve': ['chain', 'contention', 'mva', 'network', 'recurrence', 'schweitzer', 'steady_state'],
}
