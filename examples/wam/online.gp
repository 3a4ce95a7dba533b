eval picture("online", 1100, 400)
set multiplot layout 1, 2
set key below horizontal
set logscale y
set format y "%.0e"
set title "The figure of eight in 15 batches, scored on its training rows"
set xlabel "batches"; set ylabel "NMSE on the rows learned so far"
set xrange [1:15]
plot for [s = 1:5] "batches.csv" using ($0 + 1):s with linespoints pointtype 7 pointsize 0.5 linecolor rgb blue title (s == 1 ? "five seeds" : ""), \
     "batches.csv" using ($0 + 1):6 with lines dashtype 2 linecolor "black" title "one fit on all rows"
set title "1 kg is added to the tool at 20 s"
set xlabel "time (s)"; set ylabel "tracking MSE (rad²)"
set xrange [0:40]
plot "tool_change.csv" using ($0 + 0.5):1 with lines linewidth 2 linecolor rgb red title "frozen", \
     "tool_change.csv" using ($0 + 0.5):2 with lines linewidth 2 linecolor rgb blue title "learning online"
unset multiplot
