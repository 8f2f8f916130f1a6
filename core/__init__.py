"""The mathematics and the files of misclose."""
