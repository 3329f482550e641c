autocmd BufNewFile,BufRead *.hit setlocal filetype=hislang
