;;; hislang-mode.el --- Major mode for Hitwarp's models  -*- lexical-binding: t -*-

;;; Commentary:

;; Highlighting and comments for HI-SLANG.  M-x eglot starts `hitwarp lsp' for the rest.

;;; Code:

(defconst hislang--words-in-any-case
  '((font-lock-keyword-face
     "and" "average" "begin" "branch" "case" "component" "concurrent" "constant" "create"
     "default" "else" "elsif" "enclose" "end" "evaluate" "experiment" "for" "if" "let" "loop"
     "mod" "not" "of" "or" "prob" "procedure" "provide" "refer" "result" "service" "stream"
     "then" "to" "type" "until" "update" "use" "variable" "when" "while")
    (font-lock-type-face
     "array" "boolean" "counter" "integer" "nowaitsend" "prioserver" "real" "semaphor" "server"
     "synchsend" "text" "tokenpool")
    (font-lock-constant-face
     "false" "true")
    (font-lock-builtin-face
     "abs" "all" "always" "arctan" "bounded" "column" "cos" "cox" "crash" "discrete" "draw"
     "empirical" "entier" "equal" "erlang" "error" "exp" "fail" "failed" "fcfs" "gamma" "hold"
     "immediate" "lcfs" "lcfspr" "limited" "ln" "lognormal" "lowerbound" "max" "min" "negexp"
     "normal" "pareto" "poisson" "popul" "prionp" "prioprep" "priopres" "randint" "random"
     "reply" "round" "roundrobin" "sdequal" "sdshared" "set_places" "set_speed" "shared" "sin"
     "spend" "sqrt" "tan" "time" "triangular" "uniform" "upperbound" "weibull" "writeln")))

(defconst hislang--words-in-capitals
  '((font-lock-keyword-face
     "AFTER" "ANALYTICAL" "AT" "AUTO" "BOUNDS" "BREAKDOWN" "BY" "CANCELLED" "CONFIDENCE"
     "CONTROL" "COUNT" "CPUTIME" "DUE" "EACH" "EQUATING" "ESTIMATOR" "EVALUATIONOBJECT" "EVENT"
     "EVENTS" "EVERY" "FREQUENCY" "INTERVAL" "KEEP" "LEVEL" "MEAN" "MEASURE" "METHOD" "MODEL"
     "MODELTIME" "NUMERICAL" "PROCESS" "QUANTILE" "RATE" "RECORD" "SIMULATIVE"
     "STANDARDDEVIATION" "START" "STATE" "STEP" "STOP" "TIMES" "VARIANCE" "VIA" "WAIT" "WIDTH"
     "WITH")
    (font-lock-constant-face
     "CANCELLED" "FAILURES" "OCCUPATION" "POPULATION" "REJECTED" "THROUGHPUT" "TURNAROUNDTIME"
     "UTILIZATION" "WAITINGTIME"))
  "These may be names too, so they stand out only in capitals.")

(defun hislang--rules (table fold)
  "Rules of font lock for the words in TABLE.  With FOLD, they ignore case."
  (mapcar (lambda (row)
            (let ((regexp (regexp-opt (cdr row) 'symbols)))
              (cons (lambda (limit)
                      (let ((case-fold-search fold))
                        (re-search-forward regexp limit t)))
                    (car row))))
          table))

(defconst hislang--font-lock-keywords
  `(("^[ \t]*\\(%[Cc][Oo][Pp][Yy]\\)[ \t]*\\(\"[^\"\n]*\"\\)"
     (1 font-lock-preprocessor-face t)
     (2 font-lock-string-face t))
    ,@(hislang--rules hislang--words-in-any-case t)
    ,@(hislang--rules hislang--words-in-capitals nil)))

(defvar hislang-mode-syntax-table
  (let ((table (make-syntax-table)))
    (dolist (character (string-to-list "\\+-*/&<=>"))
      (modify-syntax-entry character "." table))
    (modify-syntax-entry ?% "<" table)
    (modify-syntax-entry ?\n ">" table)
    (modify-syntax-entry ?{ "< b" table)
    (modify-syntax-entry ?} "> b" table)
    table))

;;;###autoload
(define-derived-mode hislang-mode prog-mode "HI-SLANG"
  "Major mode for Hitwarp's models."
  (setq-local font-lock-defaults '(hislang--font-lock-keywords))
  (setq-local comment-start "% ")
  (setq-local comment-start-skip "[%{]+[ \t]*")
  (setq-local indent-tabs-mode nil)
  (setq-local standard-indent 2))

;;;###autoload
(add-to-list 'auto-mode-alist '("\\.hit\\'" . hislang-mode))

(defvar eglot-server-programs)
(with-eval-after-load 'eglot
  (add-to-list 'eglot-server-programs '(hislang-mode "hitwarp" "lsp")))

(provide 'hislang-mode)

;;; hislang-mode.el ends here
