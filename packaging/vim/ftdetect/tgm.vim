autocmd BufRead,BufNewFile *.tgm setfiletype tgm
