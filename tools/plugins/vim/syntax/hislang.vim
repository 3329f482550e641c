" Highlighting for HI-SLANG.
if exists('b:current_syntax')
  finish
endif

syntax case ignore
syntax keyword hislangKeyword and average begin branch case component concurrent constant create
syntax keyword hislangKeyword default else elsif enclose end evaluate experiment for if let loop mod
syntax keyword hislangKeyword not of or prob procedure provide refer result service stream then to
syntax keyword hislangKeyword type until update use variable when while
syntax keyword hislangType array boolean counter integer nowaitsend prioserver real semaphor server
syntax keyword hislangType synchsend text tokenpool
syntax keyword hislangConstant false true
syntax keyword hislangFunction abs all always arctan bounded column cos cox crash discrete draw
syntax keyword hislangFunction empirical entier equal erlang error exp fail failed fcfs gamma hold
syntax keyword hislangFunction immediate lcfs lcfspr limited ln lognormal lowerbound max min negexp
syntax keyword hislangFunction normal pareto poisson popul prionp prioprep priopres randint random
syntax keyword hislangFunction reply round roundrobin sdequal sdshared set_places set_speed shared
syntax keyword hislangFunction sin spend sqrt tan time triangular uniform upperbound weibull writeln

" These may be names too, so they stand out only in capitals.
syntax case match
syntax keyword hislangKeyword AFTER ANALYTICAL AT AUTO BOUNDS BREAKDOWN BY CANCELLED CONFIDENCE
syntax keyword hislangKeyword CONTROL COUNT CPUTIME DUE EACH EQUATING ESTIMATOR EVALUATIONOBJECT
syntax keyword hislangKeyword EVENT EVENTS EVERY FREQUENCY INTERVAL KEEP LEVEL MEAN MEASURE METHOD
syntax keyword hislangKeyword MODEL MODELTIME NUMERICAL PROCESS QUANTILE RATE RECORD SIMULATIVE
syntax keyword hislangKeyword STANDARDDEVIATION START STATE STEP STOP TIMES VARIANCE VIA WAIT WIDTH
syntax keyword hislangKeyword WITH
syntax keyword hislangConstant CANCELLED FAILURES OCCUPATION POPULATION REJECTED THROUGHPUT
syntax keyword hislangConstant TURNAROUNDTIME UTILIZATION WAITINGTIME

" A point that starts `..` or ends it belongs to no number.
syntax match hislangNumber /\v(<\d+(\.\.@!\d*)?|\.@1<!\.\d+)([eE][-+]?\d+)?/
syntax region hislangString start=/"/ end=/"/ end=/$/
syntax region hislangComment start=/{/ end=/}/ contains=@Spell
syntax match hislangComment /%.*/ contains=@Spell
syntax match hislangInclude /\c^\s*%copy\ze\s*"/
syntax sync fromstart

highlight default link hislangKeyword Keyword
highlight default link hislangType Type
highlight default link hislangConstant Constant
highlight default link hislangFunction Function
highlight default link hislangNumber Number
highlight default link hislangString String
highlight default link hislangComment Comment
highlight default link hislangInclude Include

let b:current_syntax = 'hislang'
