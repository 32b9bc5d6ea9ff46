from . import style as style
from .drawing import plot_each as plot_each
from .exhibits import Figure as Figure
from .exhibits import Table as Table
