" Colours tgm models. No word is reserved, so a name is coloured by where it stands.
if exists('b:current_syntax')
  finish
endif

syntax match tgmOperator "<-\|%\*%\|[-+*/^=<>!&|:]"
syntax match tgmNumber "\%(\<\d\+\.\=\d*\|\w\@1<!\.\d\+\)\%([eE][-+]\=\d\+\)\="
syntax match tgmName "\h[[:alnum:]_.]*" transparent contains=NONE
syntax match tgmFunction "\h[[:alnum:]_.]*\ze\s*("
syntax match tgmConstant "\<\%(true\|false\|pi\|Inf\)\>"
syntax match tgmKeyword "\<\%(data\|model\)\ze\s*{\|\<for\ze\s*(\|\<[TC]\ze("
syntax match tgmKeyword "\<\%(def\|extern\|import\|return\|in\)\>\ze\s*[^ =~<]"
syntax match tgmDrawn "\~" nextgroup=tgmDistribution skipwhite
syntax match tgmDistribution "\h[[:alnum:]_.]*" contained
syntax match tgmColumn "`[^`]*`"
syntax match tgmString +"[^"]*"\|'[^']*'+
syntax match tgmComment "#.*" contains=@Spell

highlight default link tgmOperator Operator
highlight default link tgmNumber Number
highlight default link tgmFunction Function
highlight default link tgmConstant Constant
highlight default link tgmKeyword Keyword
highlight default link tgmDrawn Special
highlight default link tgmDistribution Type
highlight default link tgmColumn Identifier
highlight default link tgmString String
highlight default link tgmComment Comment

let b:current_syntax = 'tgm'
