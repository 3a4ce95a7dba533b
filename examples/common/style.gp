# Shared by all plots, which run in the folder that holds their tables.
set datafile separator ","
set datafile columnheaders
set border 3 linecolor "#666666"
set tics nomirror
set grid linecolor "#dddddd" dashtype solid
grey = "#999999"; red = "#d55e00"; blue = "#0072b2"; pale = "#b8dcf0"
picture(name, width, height) = \
  sprintf("set terminal pngcairo size %d,%d font 'DejaVu Sans,10' noenhanced; set output '%s.png'", width, height, name)
