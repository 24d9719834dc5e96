# @package _global_
# Direct transfer: a supervised parser over universal tags alone, to be run on another language.
defaults:
  - override /model: beam_parser

model:
  system: arc_eager
  forms: false
  xpos: false
  beam: 4
  epochs: 3
