# A table or figure may give other values under its own key `quick`. A filter wins over both.
name: quick
images: 2  # the first two
conditions: 2  # spread from the first to the last
sweep: 3  # values of a figure's swept parameter, spread likewise
crop: 64  # the side of the centre crop
