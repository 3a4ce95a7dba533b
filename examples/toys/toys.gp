names = "sine sinc steps cubics"
titles = "'Sine with gaps' 'Sinc with input-dependent noise' 'Steps, by the mode' 'Piecewise cubics, with cubic local models'"
set key outside top center horizontal
set autoscale xfix
set lmargin 7

do for [i = 1:4] {
  name = word(names, i)
  fit = name.".csv"
  eval picture(name, 900, 560)
  set multiplot
  set origin 0, 0.27; set size 1, 0.73
  set title word(titles, i)
  if (i == 1) { set yrange [-3.5:3.5] } else { set autoscale y }
  plot fit using 1:($4 - 2 * $5):($4 + 2 * $5) with filledcurves linecolor rgb pale title "± 2 sd", \
       name."_data.csv" using 1:2 with points pointtype 7 pointsize 0.25 linecolor rgb grey title "data", \
       fit using 1:(i > 2 ? $6 : $4) with lines linewidth 2 linecolor rgb blue title (i > 2 ? "mode" : "mean")
  set origin 0, 0; set size 1, 0.3
  unset title
  set yrange [0:*]
  plot for [k = 8:*] fit using 1:k with lines title (k == 8 ? "activations" : ""), \
       fit using 1:7 with lines linewidth 2 dashtype 2 linecolor "black" title "the prior's"
  unset multiplot
}

eval picture("chirp", 900, 640)
set multiplot layout 3, 1 title "A chirp, learned in three batches"
set yrange [-2.2:2.2]
do for [i = 1:3] {
  fit = sprintf("chirp%d.csv", i)
  if (i > 1) { unset key }
  plot fit using 1:($4 - 2 * $5):($4 + 2 * $5) with filledcurves linecolor rgb pale title "± 2 sd", \
       sprintf("chirp%d_data.csv", i) using ($1 < 4 * i ? $1 : NaN):2 with points pointtype 7 pointsize 0.25 linecolor rgb grey title "data so far", \
       fit using 1:4 with lines linewidth 2 linecolor rgb blue title "mean"
}
unset multiplot
